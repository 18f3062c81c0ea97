package sdp.proxy.fetch;

import sdp.common.body.Body;
import sdp.proxy.store.Metadata;
import sdp.proxy.store.StoredObject;

/** A stored body with newer metadata. */
public record Revalidated(Metadata metadata, Body body, boolean fromDisk) implements StoredObject {}
