package io.rangecube.storage.thread;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.CountDownLatch;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(value = 30, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class WorkerTest {
    @Test
    void anErrorInATaskReachesItsCallerAndTheNextTaskRuns() throws IOException {
        try (Worker worker = new Worker("test")) {
            assertThatThrownBy(() -> worker.call(() -> {
                        throw new OutOfMemoryError("no heap");
                    }))
                    .isInstanceOf(IOException.class)
                    .hasMessageContaining("no heap");
            assertThat(worker.call(() -> 7)).isEqualTo(7);
        }
    }

    @Test
    void aDutyIsDoneAgainAfterAnError() throws InterruptedException, IOException {
        CountDownLatch runs = new CountDownLatch(3);
        try (Worker worker = new Worker("test")) {
            worker.repeat(Duration.ofMillis(1), () -> {
                runs.countDown();
                throw new OutOfMemoryError();
            });
            runs.await();
            assertThat(worker.call(() -> 7)).isEqualTo(7);
        }
    }

    @Test
    void anInterruptNeverReachesTheThread() throws IOException {
        try (Worker worker = new Worker("test")) {
            worker.call(Thread::currentThread).interrupt();
            assertThat(worker.call(Thread::interrupted)).isFalse();
        }
    }

    @Test
    void aTaskAfterCloseIsRefusedAndNotLeftWaiting() {
        Worker worker = new Worker("test");
        worker.close();
        assertThatIllegalStateException().isThrownBy(worker::drain);
    }
}
