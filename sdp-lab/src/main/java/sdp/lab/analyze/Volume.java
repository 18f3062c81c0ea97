package sdp.lab.analyze;

/** A count of transfers and their bytes. */
final class Volume {
    long transfers;
    double bytes;

    void add(long size) {
        transfers++;
        bytes += (double) size;
    }

    Volume plus(Volume other) {
        Volume sum = new Volume();
        sum.transfers = transfers + other.transfers;
        sum.bytes = bytes + other.bytes;
        return sum;
    }

    double meanBytes() {
        return bytes / (double) transfers;
    }

    double transferShare(Volume all) {
        return transfers / (double) all.transfers;
    }

    double byteShare(Volume all) {
        return bytes / all.bytes;
    }
}
