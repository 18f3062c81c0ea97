package sdp.common.net;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.PrivateKey;
import java.security.PublicKey;
import java.security.Signature;
import java.security.cert.CertificateException;
import java.security.cert.CertificateFactory;
import java.security.cert.X509Certificate;
import java.security.spec.PKCS8EncodedKeySpec;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Base64;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import sdp.common.settings.SmallFile;
import sdp.common.settings.UserError;

/** Reads certificates and private keys from PEM files (RFC 7468). Every fault is a {@link UserError} naming the file. */
final class Pem {

    private static final Pattern BLOCK =
            Pattern.compile("-----BEGIN ([A-Z0-9 ]+)-----(.*?)-----END \\1-----", Pattern.DOTALL);
    private static final int DER_SEQUENCE = 0x30;
    private static final int DER_OCTETS = 0x04;

    private record Block(String label, String text) {
        byte[] der() {
            return Base64.getMimeDecoder().decode(text);
        }
    }

    private Pem() {}

    static List<X509Certificate> certificates(Path file) {
        List<X509Certificate> certificates = new ArrayList<>();
        try {
            CertificateFactory factory = CertificateFactory.getInstance("X.509");
            for (Block block : blocks(file, "CERTIFICATE")) {
                certificates.add((X509Certificate) factory.generateCertificate(new ByteArrayInputStream(block.der())));
            }
        } catch (CertificateException | IllegalArgumentException e) {
            throw new UserError(file + " holds a damaged certificate", e);
        }
        return certificates;
    }

    /** Reads the private half of {@code owner}, in PKCS #8 or in OpenSSL's older RSA and EC forms. */
    static PrivateKey privateKey(Path file, PublicKey owner) {
        Block block = blocks(file, "PRIVATE KEY").get(0);
        if (block.label().startsWith("ENCRYPTED") || block.text().contains("Proc-Type:")) {
            throw new UserError(file + " is encrypted; decrypt it with 'openssl pkey'");
        }
        String mismatch = file + " is damaged, or is not the key of the first certificate in --tls-cert";
        try {
            byte[] pkcs8 = block.label().equals("PRIVATE KEY") ? block.der() : toPkcs8(block.der(), owner);
            PrivateKey key =
                    KeyFactory.getInstance(owner.getAlgorithm()).generatePrivate(new PKCS8EncodedKeySpec(pkcs8));
            if (!isPair(key, owner)) {
                throw new UserError(mismatch);
            }
            return key;
        } catch (GeneralSecurityException | IllegalArgumentException e) {
            throw new UserError(mismatch, e);
        }
    }

    private static List<Block> blocks(Path file, String kind) {
        List<Block> blocks = BLOCK.matcher(read(file))
                .results()
                .map(block -> new Block(block.group(1), block.group(2)))
                .filter(block -> block.label().endsWith(kind))
                .toList();
        if (blocks.isEmpty()) {
            throw new UserError(file + " holds no " + kind.toLowerCase(Locale.ROOT) + " in PEM form");
        }
        return blocks;
    }

    private static String read(Path file) {
        // PEM is ASCII, so dropping zero bytes also reads the UTF-16 that PowerShell saves.
        return new String(SmallFile.read(file, "a PEM file"), ISO_8859_1).replace("\0", "");
    }

    private static boolean isPair(PrivateKey key, PublicKey owner) throws GeneralSecurityException {
        Signature signature = Signature.getInstance(
                switch (owner.getAlgorithm()) {
                    case "RSA" -> "SHA256withRSA";
                    case "EC" -> "SHA256withECDSA";
                    default -> owner.getAlgorithm();
                });
        signature.initSign(key);
        byte[] signed = signature.sign();
        signature.initVerify(owner);
        return signature.verify(signed);
    }

    /** PKCS #8 is a version, the algorithm identifier that also opens the public key, and the older form. */
    private static byte[] toPkcs8(byte[] key, PublicKey owner) {
        byte[] info = owner.getEncoded();
        int start = 2 + (info[1] < 0 ? info[1] & 0x7F : 0);
        byte[] algorithm = Arrays.copyOfRange(info, start, start + 2 + (info[start + 1] & 0x7F));
        return der(DER_SEQUENCE, new byte[] {2, 1, 0}, algorithm, der(DER_OCTETS, key));
    }

    private static byte[] der(int tag, byte[]... parts) {
        int length = Stream.of(parts).mapToInt(part -> part.length).sum();
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        out.write(tag);
        if (length > 0xFF) {
            out.write(0x82);
            out.write(length >> 8);
        } else if (length > 0x7F) {
            out.write(0x81);
        }
        out.write(length);
        Stream.of(parts).forEach(out::writeBytes);
        return out.toByteArray();
    }
}
