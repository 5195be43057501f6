package io.rangecube.ingest.pipeline;

import io.rangecube.index.event.Events;
import io.rangecube.index.sequence.WaitingCancel;
import io.rangecube.index.update.SourceSequences;
import io.rangecube.ingest.apply.BatchApplier;
import org.jspecify.annotations.Nullable;

/** Remembers the corrections that were made above a gap, since an earlier correction of the same event may be in it and must not undo them. For the writer's thread. */
final class MadeCorrections {
    private final BatchApplier applier;
    private final SourceSequences sequences;
    private final KeptCancels made;

    MadeCorrections(BatchApplier applier) {
        this.applier = applier;
        sequences = applier.transaction().sequences();
        made = new KeptCancels(applier.transaction());
    }

    int size() {
        return made.size();
    }

    /** Takes one that an earlier writer has stored. */
    void recall(WaitingCancel stored) {
        made.add(stored, KeptCancels.NO_TICKET);
    }

    /** Stores a correction if its source has a gap below it. */
    void remember(long serial, int source, long number, long[] replacement) {
        if (sequences.of(source).firstGap().orElse(Long.MAX_VALUE) < number) {
            long[] key = made.rowOf(replacement, 0);
            key[Events.FLAGS] = Ring.BY_ID;
            WaitingCancel done = new WaitingCancel(
                    serial,
                    source,
                    number,
                    WaitingCancel.Stage.DONE,
                    key,
                    made.rowOf(replacement, KeptCancels.ALL_FLAGS));
            made.add(done, KeptCancels.NO_TICKET);
            sequences.keep(done);
        }
    }

    /** The event that has just been taken back, if a later correction of the same source has made it. */
    long @Nullable [] laterVersion(long[] cancelled, int source, long number) {
        for (KeptCancels.Entry entry : made.alike(cancelled, true)) {
            WaitingCancel done = entry.cancel();
            if (done.source() == source
                    && done.number() > number
                    && applier.hasTakenBack(done.rows().getLast())) {
                return done.rows().getLast();
            }
        }
        return null;
    }

    /** Forgets those that have no gap below them any more. */
    void settle() {
        if (made.size() > 0) {
            made.end(made::remove, made::remove);
        }
    }
}
