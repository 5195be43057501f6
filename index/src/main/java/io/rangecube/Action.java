package io.rangecube;

import io.rangecube.index.state.Members;
import java.math.BigDecimal;
import java.time.Instant;
import java.util.Objects;

/**
 * A split, a new name or both, which {@link QueryBuilder#actions} applies to all that a member of the first category has before an instant. Immutable.
 *
 * @param time the first instant at which prices and the name are the new ones
 * @param member its name before that instant
 * @param newShares how many shares take the place of the old ones: 10 in a split of 10:1
 * @param oldShares how many those were
 * @param becomes its name from that instant on
 */
public record Action(Instant time, String member, BigDecimal newShares, BigDecimal oldShares, String becomes) {
    private static final int MOST_DIGITS = 18;

    /** Checks that both numbers of shares are above 0, with up to 18 digits on either side of the point. */
    public Action {
        Objects.requireNonNull(time, "time");
        for (String name : new String[] {member, becomes}) {
            String objection = Members.objection(name);
            if (!objection.isEmpty()) {
                throw new IllegalArgumentException("a member's name " + objection);
            }
        }
        for (BigDecimal shares : new BigDecimal[] {newShares, oldShares}) {
            if (shares.signum() <= 0
                    || shares.scale() > MOST_DIGITS
                    || shares.precision() - (long) shares.scale() > MOST_DIGITS) {
                throw new IllegalArgumentException("both sides of a ratio are above 0 and have up to " + MOST_DIGITS
                        + " digits, unlike " + newShares + ":" + oldShares);
            }
        }
    }

    /** A split: {@code split(time, "NVDA", 10, 1)} divides earlier prices by 10 and multiplies earlier sizes by 10. */
    public static Action split(Instant time, String member, long newShares, long oldShares) {
        return new Action(time, member, BigDecimal.valueOf(newShares), BigDecimal.valueOf(oldShares), member);
    }

    /** A new name, under which the member's earlier events then count. */
    public static Action rename(Instant time, String member, String becomes) {
        return new Action(time, member, BigDecimal.ONE, BigDecimal.ONE, becomes);
    }
}
