package dev.whorl.index.contract;

import static dev.whorl.index.FingerprintIndex.ABSENT;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Test;

class LinearizabilityTest {
  @Test
  void aReadThatOverlapsAWriteMaySeeEitherValue() {
    assertThat(holds(call(ABSENT, 1, 0, 9), call(ABSENT, ABSENT, 1, 2), call(1, 1, 3, 4))).isTrue();
  }

  @Test
  void anOrderIsFoundThoughTheFirstChoiceFails() {
    assertThat(holds(call(ABSENT, 1, 0, 5), call(ABSENT, 2, 1, 6), call(2, ABSENT, 2, 7))).isTrue();
  }

  @Test
  void aStaleReadIsRejected() {
    assertThat(holds(call(ABSENT, 1, 0, 1), call(1, 2, 2, 3), call(1, 1, 4, 5))).isFalse();
  }

  @Test
  void aMissInTheMiddleOfAnOverwriteIsRejected() {
    assertThat(holds(call(ABSENT, 1, 0, 1), call(1, 2, 2, 5), call(ABSENT, ABSENT, 3, 4)))
        .isFalse();
  }

  @Test
  void twoWinnersOfOneInsertAreRejected() {
    assertThat(holds(call(ABSENT, 1, 0, 2), call(ABSENT, 2, 1, 3))).isFalse();
  }

  @Test
  void readsThatGoBackInTimeAreRejected() {
    assertThat(holds(call(ABSENT, 1, 0, 9), call(1, 1, 1, 2), call(ABSENT, ABSENT, 3, 4)))
        .isFalse();
  }

  @Test
  void aValueFromTheFutureIsRejected() {
    assertThat(holds(call(1, 1, 0, 1), call(ABSENT, 1, 2, 3))).isFalse();
  }

  @Test
  void aBlindWriteFollowsAnyValueAndMustBeSeen() {
    Operation blind = call(Operation.ANY, 2, 2, 3);
    assertThat(holds(call(ABSENT, 1, 0, 1), blind, call(2, 2, 4, 5))).isTrue();
    assertThat(holds(call(ABSENT, 1, 0, 1), blind, call(1, 1, 4, 5))).isFalse();
  }

  @Test
  void aCompareAndSetFailsOnlyOnAnotherValue() {
    Operation failed = call(Operation.anyBut(1), Operation.SAME, 2, 5);
    assertThat(holds(call(ABSENT, 1, 0, 1), failed, call(1, 2, 3, 4), call(2, 2, 6, 7))).isTrue();
    assertThat(holds(call(ABSENT, 1, 0, 1), failed)).isFalse();
    assertThat(holds(call(Operation.anyBut(ABSENT), Operation.SAME, 0, 1))).isFalse();
  }

  private static Operation call(long before, long after, long start, long end) {
    return new Operation(0, before, after, start, end);
  }

  private static boolean holds(Operation... history) {
    return Linearizability.holds(List.of(history));
  }
}
