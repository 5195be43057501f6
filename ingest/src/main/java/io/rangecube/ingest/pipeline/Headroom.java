package io.rangecube.ingest.pipeline;

import io.rangecube.index.event.Events;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.schema.Formula;
import io.rangecube.index.schema.Term;
import io.rangecube.index.state.Root;
import io.rangecube.index.update.CubeUpdater;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * How much more each sum can take before some range of it could overflow. An event must be refused before it is
 * accepted, by its producer, so each producer pays for its events from a {@link Lease} of this. Thread-safe.
 */
final class Headroom implements CubeUpdater.Relief {
    /** A lease gets at most this share of what is free, beyond what it needs at once. */
    private static final double MAX_SHARE = 1.0 / 1024;

    private final List<Term> terms;
    private final int firstInput;

    /** The terms that are sums, and their formulas. */
    private final int[] sums;

    private final Formula[] formulas;

    /** By term; guarded by this. */
    private final double[] free;

    Headroom(CompiledSchema schema) {
        terms = schema.measures().terms();
        firstInput = Events.firstInput(schema);
        sums = IntStream.range(0, terms.size())
                .filter(t -> terms.get(t).kind() == Term.Kind.SUM)
                .toArray();
        formulas = Arrays.stream(sums).mapToObj(t -> terms.get(t).formula()).toArray(Formula[]::new);
        free = new double[terms.size()];
    }

    /** Starts from a state, before there is any lease. */
    synchronized void startAt(Root root) {
        Arrays.setAll(free, t -> terms.get(t).limit() - root.mass(t));
    }

    @Override
    public synchronized void release(int term, double mass) {
        free[term] += mass;
    }

    /** Gives back what was paid for an event that was dropped after all. */
    void refund(long[] row) {
        for (int i = 0; i < sums.length; i++) {
            release(sums[i], formulas[i].magnitude(row, firstInput));
        }
    }

    /** One producer's share. It doubles as it is used, so a busy producer rarely locks and an idle one holds little. */
    final class Lease {
        private final double[] left = new double[sums.length];
        private final double[] granted = new double[sums.length];
        private final double[] price = new double[sums.length];

        /** Pays for an event, or pays nothing and returns a term that has no room for it. */
        @Nullable
        Term pay(long[] row) {
            for (int i = 0; i < price.length; i++) {
                price[i] = formulas[i].magnitude(row, firstInput);
                if (price[i] > left[i] && !extend(i)) {
                    return terms.get(sums[i]);
                }
            }
            for (int i = 0; i < price.length; i++) {
                left[i] -= price[i];
            }
            return null;
        }

        /** Takes back the latest payment. */
        void undo() {
            for (int i = 0; i < price.length; i++) {
                left[i] += price[i];
            }
        }

        private boolean extend(int i) {
            synchronized (Headroom.this) {
                double lacking = price[i] - left[i];
                double available = free[sums[i]];
                if (lacking > available) {
                    return false;
                }
                double grant = lacking + Math.min(granted[i], (available - lacking) * MAX_SHARE);
                free[sums[i]] -= grant;
                granted[i] += grant;
                left[i] += grant;
                return true;
            }
        }

        /** Gives back what is left, and also what was spent if none of the events was kept. */
        void end(boolean kept) {
            for (int i = 0; i < sums.length; i++) {
                release(sums[i], kept ? left[i] : granted[i]);
                left[i] = 0;
                granted[i] = 0;
            }
        }
    }
}
