package io.rangecube.ingest.pipeline;

import io.rangecube.index.state.Dictionaries;
import io.rangecube.index.state.Failures;
import io.rangecube.index.state.Members;
import io.rangecube.index.update.NameUpdater;
import java.util.Arrays;
import java.util.BitSet;

/**
 * The numbers that a writer has given out for the members of one category. Such a member keeps its name though it has no data,
 * until there are very many of them. Their numbers then <em>lapse</em>. The high bits of a number count how often its place in the
 * dictionary has lapsed, so an old one is never taken for a later member's. Thread-safe; {@link #idOf} takes no lock.
 */
final class MemberNumbers {
    private static final int MOST_UNUSED = 100_000;
    private static final int IDS = 1 << 24;

    private final Dictionaries dictionaries;
    private final int category;

    /** By a member's place: its number plus 1, or 0 if it has had none, or the negation of that once it has lapsed. */
    private volatile int[] numbers = {};

    private volatile int idMask = Integer.MAX_VALUE;

    MemberNumbers(Dictionaries dictionaries, int category) {
        this.dictionaries = dictionaries;
        this.category = category;
    }

    /** Adds the name if it is new. */
    synchronized int numberOf(String name) {
        int id = dictionaries.of(category).add(name);
        if (id > idMask) {
            throw Failures.refused("memberId has no number left; give members by name, or open the writer again");
        }
        int[] known = id < numbers.length ? numbers : Arrays.copyOf(numbers, 2 * id + 1);
        if (known[id] <= 0) {
            known[id] = known[id] == 0 ? id + 1 : IDS - known[id];
        }
        numbers = known;
        return known[id] - 1;
    }

    /** The member's place in the dictionary, or {@link Members#UNKNOWN}. */
    int idOf(int number) {
        int[] known = numbers;
        int id = number & idMask;
        return number >= 0 && id < known.length && known[id] - 1 == number ? id : Members.UNKNOWN;
    }

    /** On the writer's thread: withdraws the names that have no data and no number, after letting numbers lapse if need be. */
    synchronized void withdrawUnused(NameUpdater names) {
        BitSet unused = names.unused(category);
        int[] known = numbers;
        int[] numbered =
                unused.stream().filter(id -> id < known.length && known[id] > 0).toArray();
        boolean lapses =
                numbered.length > MOST_UNUSED && dictionaries.of(category).size() <= IDS;
        idMask = lapses ? IDS - 1 : idMask;
        for (int id : numbered) {
            if (lapses && known[id] <= Integer.MAX_VALUE - IDS) {
                known[id] = -known[id];
            } else {
                unused.clear(id);
            }
        }
        names.withdraw(category, unused);
    }
}
