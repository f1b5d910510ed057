package dev.whorl.pipeline.s3;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.whorl.device.DamagedException;
import dev.whorl.device.StorageException;
import java.io.PrintWriter;
import java.io.StringWriter;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;

/** Checks a failure that is not damage. */
final class Refusals {
  /** A secret that no failure may show. */
  static final String SECRET = "hunter2";

  private Refusals() {}

  static void assertRefused(ThrowingCallable call, String... messageParts) {
    assertThatThrownBy(call)
        .isInstanceOf(StorageException.class)
        .isNotInstanceOf(DamagedException.class)
        .hasMessageContainingAll(messageParts)
        .satisfies(
            failure -> {
              StringWriter trace = new StringWriter();
              failure.printStackTrace(new PrintWriter(trace));
              assertThat(trace.toString()).doesNotContain(SECRET);
            });
  }
}
