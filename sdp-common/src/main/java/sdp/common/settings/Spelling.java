package sdp.common.settings;

import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.stream.IntStream;

/** Finds the name that someone probably meant. */
public final class Spelling {
    private static final int SLIP = 3;
    private static final int FAR = 12;
    private static final int LONGEST_COMPARED = 80;

    private Spelling() {}

    /** {@code unknown KIND 'NAME'; the nearest is 'OTHER'}. A name that could be a stray mesh key is left out. */
    public static String unknown(String kind, String name, Collection<String> valid) {
        String shown = name.substring(0, Math.min(name.length(), LONGEST_COMPARED));
        String nearest = Collections.min(valid, Comparator.comparingInt(other -> distance(shown, other)));
        boolean safe = !Secrets.isLongEnough(name) || distance(shown, nearest) <= FAR;
        return "unknown " + kind
                + (safe ? " '" + shown + "'" : " of " + name.length() + " characters " + Secrets.HIDDEN)
                + "; the nearest is '" + nearest + "'";
    }

    /** Edit distance, in which a wrong letter costs two, so that a name cut short is nearest to the whole one. */
    private static int distance(String typed, String valid) {
        int[] row = IntStream.rangeClosed(0, valid.length()).toArray();
        for (int i = 0; i < typed.length(); i++) {
            int diagonal = row[0];
            row[0] += 2;
            for (int j = 1; j < row.length; j++) {
                boolean same = Character.toLowerCase(typed.charAt(i)) == Character.toLowerCase(valid.charAt(j - 1));
                int best = Math.min(diagonal + (same ? 0 : 2), Math.min(row[j] + 2, row[j - 1] + 1));
                diagonal = row[j];
                row[j] = best;
            }
        }
        return row[valid.length()];
    }

    /** Whether a name is not valid but is within a slip of the finger of one that is. */
    static boolean isSlip(String name, Collection<String> valid) {
        return !valid.contains(name) && valid.stream().anyMatch(other -> distance(name, other) <= SLIP);
    }
}
