package sdp.server;

import java.time.InstantSource;
import sdp.common.async.FetchLock;
import sdp.common.net.Network;
import sdp.server.seal.Version;
import sdp.server.seal.Versions;
import sdp.server.table.ProxyTable;
import sdp.server.table.SizeThreshold;

/** The parts of a running shim that its requests share. */
record Shim(
        ShimSettings settings,
        InstantSource clock,
        Network network,
        Origin origin,
        Versions versions,
        ProxyTable table,
        SizeThreshold threshold,
        FetchLock<Version> lock,
        ReplyObserver observer) {}
