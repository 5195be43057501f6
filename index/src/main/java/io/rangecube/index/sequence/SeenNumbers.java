package io.rangecube.index.sequence;

import io.rangecube.storage.heap.Blocks;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/**
 * All that a cube knows of one source, and the rules by which it tells a replay from a new message. A restart ends a
 * {@link FeedSession}. The one before the current is kept, since a slower line may still deliver its last packets. Not thread-safe.
 */
public final class SeenNumbers {
    /** Below every sequence number. */
    public static final long NONE = -1;

    public static final int DEFAULT_WINDOW = 1 << 20;
    public static final int MAX_WINDOW = 1 << 24;

    /** A late packet is seldom further than this from the end of its session. */
    private static final long LATE_NUMBERS = 1024;

    /** A feed whose lowest number is higher than this was joined on its way, or starts there. */
    private static final long LOST_AT_START = 99;

    /** A message that is later than all before it by so much is not just stamped by another clock. */
    private static final long PAUSE_NANOS = 60_000_000_000L;

    /** The few times of a shorter session say little about when it ended. */
    private static final long SETTLED_NUMBERS = 64;

    private int window = DEFAULT_WINDOW;
    private FeedSession current = new FeedSession(window);
    private @Nullable FeedSession previous;
    private long missedInForgotten;

    /** Whether the next save must store everything, as after the sessions have changed places. */
    private boolean reshaped = true;

    // Not stored.
    private boolean startedAgain;
    private long lastLate = NONE - 1;
    private boolean replaying;

    public static SeenNumbers read(Blocks blocks, long root, int source) {
        SeenNumbers seen = new SeenNumbers();
        long start = (long) source << SourceRecords.SOURCE_SHIFT;
        SourceRecords.forEach(
                blocks, root, start, start + (1L << SourceRecords.SOURCE_SHIFT), (key, first, second, third) -> {
                    if (key == start) {
                        seen.window = Math.toIntExact(first - 1);
                        seen.current = new FeedSession(seen.window);
                        seen.missedInForgotten = second;
                        seen.reshaped = false;
                    } else {
                        FeedSession session =
                                key - start < SourceRecords.PREVIOUS ? seen.current : seen.previousOrNew();
                        session.read(key % SourceRecords.CURRENT, first, second, third);
                    }
                });
        return seen;
    }

    private FeedSession previousOrNew() {
        if (previous == null) {
            previous = new FeedSession(window);
        }
        return previous;
    }

    FeedSession current() {
        return current;
    }

    public long last() {
        return current.numbers.last();
    }

    /** Whether there is nothing to remember. */
    public boolean isBlank() {
        return last() == NONE && previous == null && missedInForgotten == 0 && window == DEFAULT_WINDOW;
    }

    public int window() {
        return window;
    }

    public boolean has(long number) {
        return current.numbers.has(number);
    }

    /** The lowest number that is missing and would still be taken, above the lowest that was. */
    public OptionalLong firstGap() {
        return last() == NONE ? OptionalLong.empty() : OptionalLong.of(current.numbers.firstGap());
    }

    /**
     * The same, or 1 if the first few numbers may have been lost. A replay does no harm, so this errs that way. Cancels go by
     * {@link #firstGap}, since one that waited for numbers that a feed never had would leave its trade standing.
     */
    public OptionalLong resumeAt() {
        long lowest = current.numbers.lowest();
        return lowest > 1 && lowest <= LOST_AT_START && !has(1) ? OptionalLong.of(1) : firstGap();
    }

    /** Whether a new message is of the current session, and a lower number of that is missing and could still be taken. */
    @SuppressWarnings("ReferenceEquality")
    public boolean hasGapBelow(Message message) {
        return window > 1 && sessionOf(message) == current && firstGap().orElse(Long.MAX_VALUE) < message.number;
    }

    /** The latest time of the current session, or {@link Message#NO_TIME}. */
    public long latestTime() {
        return current.times.latest();
    }

    /** The latest time of the session before the current one, or the least long. */
    public long endOfPrevious() {
        return previous == null ? Long.MIN_VALUE : previous.times.latest();
    }

    /** The numbers that never came, and have left the window or belong to a session that has ended. */
    public long missed() {
        return missedInForgotten + (previous == null ? 0 : previous.numbers.missed()) + current.numbers.agedOut();
    }

    /** Says what a message is. A new one is not noted until it is {@linkplain #add added}. */
    public Verdict judge(Message message) {
        FeedSession session = sessionOf(message);
        NumberWindow numbers = session.numbers;
        if (!numbers.has(message.number)) {
            startedAgain |= message.number < numbers.lowest()
                    && numbers.last() - numbers.lowest() >= SETTLED_NUMBERS
                    && followsPause(session, message);
            // A part of a new session must wait for its restart, or sending it all would count that part twice.
            return startedAgain ? Verdict.STARTS_AGAIN : Verdict.NEW;
        }
        boolean timeless = message.time == Message.NO_TIME;
        if (message.number < numbers.lowest() && (timeless || message.time <= session.times.latest())) {
            // Whoever has chosen a short window has chosen to drop what comes too late.
            return window < DEFAULT_WINDOW ? Verdict.REPLAY : Verdict.BEFORE_ALL;
        } else if (timeless ? session.contradictsFirstEvent(message) : !session.times.fits(message)) {
            startedAgain |= !message.cancels && (session.isNearStart(message.number) || followsPause(session, message));
            return startedAgain ? Verdict.STARTS_AGAIN : Verdict.OTHER_TIME;
        } else if (message.cancels
                && numbers.isInWindow(message.number)
                && !session.times.mayHaveCancelled(message.number)) {
            return Verdict.CANCEL_WITH_USED_NUMBER;
        } else if (replaying && !timeless && !session.times.isExact() && session.isNearStart(message.number)) {
            return Verdict.UNKNOWN_TIMES;
        }
        return Verdict.REPLAY;
    }

    private static boolean followsPause(FeedSession session, Message message) {
        return !message.cancels && !session.times.isEmpty() && message.time > session.times.latest() + PAUSE_NANOS;
    }

    /** Notes a message, unless its number has been had. */
    public void add(Message message) {
        FeedSession session = sessionOf(message);
        if (!session.numbers.has(message.number)) {
            session.add(message);
        }
    }

    private FeedSession sessionOf(Message message) {
        FeedSession old = previous;
        if (old == null) {
            replaying = false;
            return current;
        }
        boolean late;
        if (message.time > old.times.latest()) {
            late = continues(old, message);
        } else if (message.time == Message.NO_TIME || message.cancels) {
            late = belongsByNumberTo(old, message);
            if (late && !replaying && has(message.number)) {
                // It may as well be the other line's copy, which says nothing about the next message.
                return old;
            }
        } else {
            late = (!current.hasBegun() || message.time < current.firstTime) && belongsTo(old, message);
            if (!late && !current.hasBegun() && message.time <= old.times.end()) {
                // The new session is not later than the old one, so times cannot keep them apart.
                forgetPrevious();
            }
        }
        lastLate = late ? message.number : lastLate;
        replaying = late;
        return late ? old : current;
    }

    /** For a message that is later than all of the old session: whether it is one that the faster line lost at that session's end. */
    private boolean continues(FeedSession old, Message message) {
        if (!current.hasBegun()) {
            return false;
        }
        if (message.number < current.numbers.lowest()
                && current.numbers.lowest() > old.numbers.last()
                && message.time > current.times.latest()) {
            // Only now do the numbers start again, so all since the restart were late packets.
            old.numbers.addLater(current.numbers);
            old.times.addAll(current.times);
            current = new FeedSession(window);
            reshaped = true;
            return false;
        }
        return message.time < current.firstTime
                && message.number > current.numbers.lowest()
                && message.number > old.numbers.lowest()
                && !old.numbers.has(message.number);
    }

    /** For a message with no time of its own. Where both sessions could have sent it, it goes on from the nearer number. */
    private boolean belongsByNumberTo(FeedSession old, Message message) {
        long number = message.number;
        long fromEnd = Math.abs(number - old.numbers.last());
        boolean settled =
                last() - current.numbers.lowest() >= SETTLED_NUMBERS && current.numbers.lowest() <= old.numbers.last();
        if (settled && !replaying && number > last() && number - last() <= SETTLED_NUMBERS) {
            // A few lost packets are likelier than one that is late by a whole session.
            return false;
        } else if (!old.numbers.has(number)) {
            return number > last() && fromEnd < number - last() - 1;
        } else if (number < old.numbers.lowest()
                || (message.cancels && !(old.times.mayHaveCancelled(number) && old.times.fits(message)))) {
            return false;
        } else if (!current.hasBegun() || current.numbers.lowest() > old.numbers.last()) {
            return true;
        }
        long fromLate = Math.abs(number - lastLate);
        if (number > last()) {
            return (replaying && fromLate == 1 && fromEnd > LATE_NUMBERS)
                    || Math.min(fromEnd, fromLate) < number - last();
        }
        return has(number) || (replaying && fromLate < last() - number);
    }

    /** For a message that is no later than the old session. It may instead be a trade of that time that is reported now. */
    private boolean belongsTo(FeedSession old, Message message) {
        long number = message.number;
        if (has(number) && !current.times.isEmpty() && current.times.fits(message)) {
            return false;
        }
        if (!current.hasBegun() && old.times.earliest() == old.times.latest()) {
            return false;
        }
        if (number < old.numbers.lowest()) {
            return !old.numbers.has(number) && message.time <= old.times.earliest();
        }
        if (!old.numbers.has(number)) {
            return message.time >= old.times.earliest();
        }
        boolean awaited = current.hasBegun()
                && number == last() + 1
                && number != lastLate + 1
                && number != lastLate
                && old.numbers.last() - number > LATE_NUMBERS;
        return old.times.fits(message) && !awaited && !old.contradictsFirstEvent(message);
    }

    private void forgetPrevious() {
        if (previous != null) {
            missedInForgotten += previous.numbers.missed();
            previous = null;
            reshaped = true;
        }
    }

    /** Ends the current session, and says whether there was one. */
    public boolean restart() {
        startedAgain = false;
        if (last() == NONE) {
            return false;
        }
        forgetPrevious();
        previous = current;
        if (current.times.isEmpty()) {
            forgetPrevious();
        }
        current = new FeedSession(window);
        reshaped = true;
        return true;
    }

    /** Changes the window's length. The numbers that count as seen stay so. */
    public void resize(int length) {
        window = length;
        current.numbers.resize(length);
        if (previous != null) {
            previous.numbers.resize(length);
        }
        reshaped = true;
    }

    /** Adds all that count as seen in another. */
    public void addAll(SeenNumbers other) {
        resize(isBlank() ? other.window : Math.max(window, other.window));
        current.addAll(other.current);
        if (other.previous != null) {
            previousOrNew().addAll(other.previous);
        }
        missedInForgotten = Math.max(missedInForgotten, other.missedInForgotten);
    }

    /** Stores what has changed. */
    public void save(SourceRecords records, int source) {
        long start = (long) source << SourceRecords.SOURCE_SHIFT;
        if (reshaped) {
            records.removeSource(start);
            records.put(start, window + 1L, missedInForgotten, 0);
        }
        current.save(records, start + SourceRecords.CURRENT, reshaped);
        if (previous != null) {
            previous.save(records, start + SourceRecords.PREVIOUS, reshaped);
        }
        reshaped = false;
    }
}
