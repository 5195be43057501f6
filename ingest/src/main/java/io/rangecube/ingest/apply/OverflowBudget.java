package io.rangecube.ingest.apply;

import io.rangecube.index.event.Events;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.schema.Formula;
import io.rangecube.index.schema.Term;
import io.rangecube.index.state.Failures;
import io.rangecube.index.update.SumMagnitudes;
import java.lang.ref.Reference;
import java.lang.ref.ReferenceQueue;
import java.lang.ref.WeakReference;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * How much more each sum can take before some range of it could overflow. An event must be refused before it is
 * accepted, by its producer, so each producer pays for its events from a {@link Lease} of this. Thread-safe.
 */
public final class OverflowBudget implements SumMagnitudes.Listener {
    /** A lease gets at most this share of what is free, beyond what it needs at once, so an idle one holds little back. */
    private static final double MAX_SHARE = 0x1p-20;

    /** What a lease has left, which comes back once nobody can use the lease. */
    private static final class Remnant extends WeakReference<Lease> {
        final double[] left;

        Remnant(Lease lease, ReferenceQueue<Lease> queue) {
            super(lease, queue);
            left = lease.left;
        }
    }

    private final List<Term> terms;
    private final int firstInput;

    /** The terms that are sums, and their formulas. */
    private final int[] sums;

    private final Formula[] formulas;

    /** By term; guarded by this. */
    private final double[] free;

    private final Set<Remnant> leases = new HashSet<>();
    private final ReferenceQueue<Lease> dropped = new ReferenceQueue<>();

    OverflowBudget(CompiledSchema schema) {
        terms = schema.measures().terms();
        firstInput = Events.firstInput(schema);
        sums = IntStream.range(0, terms.size())
                .filter(t -> terms.get(t).kind() == Term.Kind.SUM)
                .toArray();
        formulas = Arrays.stream(sums).mapToObj(t -> terms.get(t).formula()).toArray(Formula[]::new);
        free = new double[terms.size()];
    }

    /** Starts from a state, before there is any lease. */
    synchronized void startAt(SumMagnitudes magnitudes) {
        Arrays.setAll(free, t -> terms.get(t).limit() - magnitudes.used(t));
    }

    @Override
    public synchronized void release(int term, double magnitude) {
        free[term] += magnitude;
    }

    /** Whether a noticeable share of any sum's room is taken. */
    public synchronized boolean isScarce() {
        return Arrays.stream(sums).anyMatch(t -> free[t] < 0.999 * terms.get(t).limit());
    }

    /** Takes what a lease's {@code pay} has returned. */
    static void requireRoomToCancel(@Nullable Term full) {
        if (full != null) {
            throw Failures.refused("cannot cancel: ", full.overflow());
        }
    }

    /** Gives back what was paid for an event that was dropped after all. */
    public void refund(long[] row) {
        for (int i = 0; i < sums.length; i++) {
            release(sums[i], formulas[i].magnitude(row, firstInput));
        }
    }

    /** Pays for an event that an earlier writer has accepted. */
    public void charge(long[] row) {
        for (int i = 0; i < sums.length; i++) {
            release(sums[i], -formulas[i].magnitude(row, firstInput));
        }
    }

    public synchronized Lease newLease() {
        reclaim();
        Lease lease = new Lease();
        leases.add(new Remnant(lease, dropped));
        return lease;
    }

    private void reclaim() {
        while (dropped.poll() instanceof Remnant remnant) {
            leases.remove(remnant);
            for (int i = 0; i < sums.length; i++) {
                free[sums[i]] += remnant.left[i];
            }
        }
    }

    /** One producer's share. It doubles as it is used, so a busy producer rarely locks. */
    public final class Lease {
        private final double[] left = new double[sums.length];
        private final double[] granted = new double[sums.length];
        private final double[] price = new double[sums.length];

        private Lease() {}

        /** Pays for an event, or pays nothing and returns a term that has no room for it. */
        public @Nullable Term pay(long[] row) {
            for (int i = 0; i < price.length; i++) {
                price[i] = formulas[i].magnitude(row, firstInput);
            }
            return payPrice();
        }

        /** The same for a cell whose lanes change. */
        @Nullable
        Term pay(long[] before, long[] after) {
            for (int i = 0; i < price.length; i++) {
                Term term = terms.get(sums[i]);
                price[i] = Math.max(0, Math.abs(term.approximate(after)) - Math.abs(term.approximate(before)));
            }
            return payPrice();
        }

        private @Nullable Term payPrice() {
            try {
                for (int i = 0; i < price.length; i++) {
                    if (price[i] > left[i] && !extend(i)) {
                        shed();
                        return terms.get(sums[i]);
                    }
                }
                for (int i = 0; i < price.length; i++) {
                    left[i] -= price[i];
                }
                return null;
            } finally {
                Reference.reachabilityFence(this);
            }
        }

        /** Takes back the latest payment. */
        public void undo() {
            for (int i = 0; i < price.length; i++) {
                left[i] += price[i];
            }
            shed();
        }

        /** Gives back whatever is large, since this producer may never send again. */
        private void shed() {
            for (int i = 0; i < left.length; i++) {
                if (left[i] > terms.get(sums[i]).limit() * MAX_SHARE) {
                    release(sums[i], left[i]);
                    granted[i] -= left[i];
                    left[i] = 0;
                }
            }
        }

        private boolean extend(int i) {
            synchronized (OverflowBudget.this) {
                reclaim();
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
        public void end(boolean kept) {
            for (int i = 0; i < sums.length; i++) {
                release(sums[i], kept ? left[i] : granted[i]);
                left[i] = 0;
                granted[i] = 0;
            }
        }
    }
}
