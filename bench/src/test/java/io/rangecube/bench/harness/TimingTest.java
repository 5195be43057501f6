package io.rangecube.bench.harness;

import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

import org.junit.jupiter.api.Test;

class TimingTest {
    @Test
    void answersThatDifferByMoreThanTheToleranceFailTheRun() {
        Timing.requireAgreement("near", 10, 1, _ -> 5, _ -> 6);
        assertThatIllegalStateException().isThrownBy(() -> Timing.requireAgreement("off", 10, 1, _ -> 5, _ -> 7));
        assertThatIllegalStateException()
                .isThrownBy(() -> Timing.requireAgreement("far", 10, 1, _ -> Long.MAX_VALUE, _ -> Long.MIN_VALUE));
    }
}
