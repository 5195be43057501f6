package io.rangecube.ingest.pipeline;

import io.rangecube.CubeException;
import io.rangecube.ingest.WriterListener;
import io.rangecube.ingest.apply.OverflowBudget;
import org.jspecify.annotations.Nullable;

/** Counts and reports what the writer drops after accepting it, and gives back what was paid for it. For the writer's thread. */
record Drops(Progress progress, WriterListener listener, OverflowBudget budget) {
    void duplicate(long ticket, String source, long number, long @Nullable [] paid) {
        progress.countDuplicate();
        refund(paid);
        try {
            listener.onDuplicate(ticket, source, number);
        } catch (RuntimeException fault) {
            report(fault);
        }
    }

    void refuse(long ticket, String cause, long @Nullable [] paid) {
        progress.countRefusal();
        refund(paid);
        try {
            listener.onRefusal(ticket, cause);
        } catch (RuntimeException fault) {
            if (fault instanceof CubeException unheard && unheard.reason() == CubeException.Reason.REFUSED) {
                progress.noteUnheard(ticket, cause);
            } else {
                report(fault);
            }
        }
    }

    /** The cause of a refusal. Any other failure is thrown on. */
    static String causeOf(CubeException failure) {
        if (failure.reason() != CubeException.Reason.REFUSED) {
            throw failure;
        }
        return String.valueOf(failure.getMessage());
    }

    private void refund(long @Nullable [] paid) {
        if (paid != null) {
            budget.refund(paid);
        }
    }

    /** A fault of the host's listener is the host's to see, and no reason to stop the feed. */
    private static void report(RuntimeException fault) {
        Thread thread = Thread.currentThread();
        thread.getUncaughtExceptionHandler().uncaughtException(thread, fault);
    }
}
