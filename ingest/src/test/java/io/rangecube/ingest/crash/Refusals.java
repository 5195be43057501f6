package io.rangecube.ingest.crash;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.rangecube.CubeException;

/** Assertions on named failures. */
final class Refusals {
    private Refusals() {}

    static void assertRefused(Runnable action, CubeException.Reason reason, String words) {
        assertThatThrownBy(action::run)
                .isInstanceOfSatisfying(
                        CubeException.class, e -> assertThat(e.reason()).isEqualTo(reason))
                .hasMessageContaining(words);
    }
}
