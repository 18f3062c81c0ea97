package sdp.common.base;

import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;

/** SHA-256 without checked exceptions or a provider look-up for each use. */
public final class Sha256 {
    public static final int BYTES = 32;
    private static final int WARM_UP_BYTES = 256;
    private static final int WARM_UP_ROUNDS = 6000;
    private static final ThreadLocal<MessageDigest> SHARED = ThreadLocal.withInitial(Sha256::newDigest);

    private Sha256() {}

    public static MessageDigest newDigest() {
        try {
            return MessageDigest.getInstance("SHA-256");
        } catch (NoSuchAlgorithmException e) {
            throw new IllegalStateException("every JDK has SHA-256", e);
        }
    }

    public static byte[] of(byte[] bytes) {
        return SHARED.get().digest(bytes);
    }

    /** Hashes the remaining bytes and leaves the buffer's position alone. */
    public static byte[] of(ByteBuffer bytes) {
        MessageDigest digest = SHARED.get();
        digest.update(bytes.slice());
        return digest.digest();
    }

    /**
     * Hashes enough for the JVM to compile the loop. Only then does it use the processor's SHA instructions, which are
     * some twenty times faster, and a daemon's first transfer would otherwise wait in line for the compiler.
     */
    public static void warmUp() {
        ByteBuffer block = ByteBuffer.allocate(WARM_UP_BYTES);
        for (int i = 0; i < WARM_UP_ROUNDS; i++) {
            block.put(0, of(block));
        }
    }
}
