package dev.whorl.bench.index;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.whorl.bench.adapter.IndexSubject;
import dev.whorl.bench.adapter.Setup;
import dev.whorl.bench.result.Role;
import dev.whorl.bench.run.Scratch;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class AnswersTest {
  @TempDir Path scratch;

  @Test
  void anIndexThatForgetsOnCloseIsRefused() {
    IndexSubject forgetful =
        new IndexSubject(
            "forgetful",
            Role.PEER,
            "",
            true,
            setup -> {
              Scratch.delete(setup.directory());
              return IndexSubject.named("floor").open(setup);
            });

    assertThatThrownBy(
            () -> Answers.check(forgetful, new Setup(scratch.resolve("index"), 1, 1 << 20, false)))
        .hasMessage("wrong answer for key 0: -1, not 0");
  }
}
