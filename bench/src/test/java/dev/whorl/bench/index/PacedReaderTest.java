package dev.whorl.bench.index;

import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.whorl.bench.adapter.IndexUnderTest;
import org.junit.jupiter.api.Test;

class PacedReaderTest {
  /** Reads the only key of an index, which gives this answer, when so many removals are done. */
  private static void readDuringRemoval(long answer, long done) {
    IndexUnderTest.Session session =
        new IndexUnderTest.Session() {
          @Override
          public long get(byte[] key) {
            return answer;
          }

          @Override
          public long putIfAbsent(byte[] key, long value) {
            throw new AssertionError("a reader wrote");
          }
        };
    new PacedReader(session, 1, BulkChange.remove(1, _ -> 7), () -> done).step();
  }

  @Test
  void aKeyThatIsBeingChangedMayHaveEitherValueAndNoOther() {
    assertThatCode(() -> readDuringRemoval(7, 0)).doesNotThrowAnyException();
    assertThatCode(() -> readDuringRemoval(IndexUnderTest.ABSENT, 0)).doesNotThrowAnyException();
    assertThatThrownBy(() -> readDuringRemoval(8, 0)).hasMessageContaining("wrong answer");
  }

  @Test
  void theOldValueIsRefusedOnceTheChangeHasReturned() {
    assertThatThrownBy(() -> readDuringRemoval(7, 1))
        .hasMessage("wrong answer for key 0: 7, not -1");
  }
}
