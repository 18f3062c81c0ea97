package sdp.proxy.store.entry;

import sdp.common.body.Body;
import sdp.proxy.store.Metadata;
import sdp.proxy.store.StoredObject;

/** A stored object that remembers which entry it is a view of. */
public record Snapshot(Entry entry, Metadata metadata, Body body, boolean fromDisk) implements StoredObject {}
