package dev.whorl.pipeline;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.nio.file.Files;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CancellationException;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class RestoreTargetTest extends RepositoryFixture {
  private Snapshot snapshot;

  @BeforeEach
  void saveTheSourceAsTheRoot() throws Exception {
    Shell.run(
        source,
        "mkdir folder; for f in file hard folder/inner; do echo new > $f; done; seq 200000 > large; chmod 750 .");
    snapshot = backup(source + "/folder/..").snapshot();
  }

  @Test
  void linksInTheTargetAreReplacedAndNeverFollowed() throws Exception {
    Shell.run(
        temp,
        """
        mkdir outside target; echo old > outside/victim; chmod 750 target
        ln -s ../outside target/folder; ln -s ../outside/victim target/file
        ln outside/victim target/hard; ln -s ../outside/absent target/large
        """);
    String outside = Shell.describe(temp.resolve("outside"));

    assertThat(repository.restore(snapshot, target).problems()).isEmpty();

    assertThat(Shell.describe(temp.resolve("outside"))).isEqualTo(outside);
    assertThat(Shell.run(temp, "diff -r --no-dereference source target")).isEmpty();
  }

  @Test
  void linkThatTheBackupWentThroughIsWarnedOfWhileItStands() throws Exception {
    Shell.run(
        temp, "mkdir -p disk/docs/sub target; echo a > disk/docs/a; ln -s ../disk source/data");
    Snapshot through = backup(source + "/folder/../data/docs").snapshot();
    Shell.run(target, "ln -s ../disk data");
    List<Boolean> stood = new ArrayList<>();
    RestoreOptions options =
        RestoreOptions.defaults()
            .withWarningListener(_ -> stood.add(Files.isSymbolicLink(target.resolve("data"))));

    RestoreResult result = repository.restore(through, RawPath.of(target), options);

    assertThat(result.warnings()).singleElement().asString().contains("link data -> ../disk");
    assertThat(stood).containsExactly(true);
    assertThat(target.resolve("data/docs/a")).hasContent("a");

    Shell.run(target, "rmdir data/docs/sub; ln -s nowhere data/docs/sub");
    assertThat(repository.restore(through, target).warnings()).isEmpty();
  }

  @Test
  void onlyANewTargetTakesTheModeOfTheRoot() throws Exception {
    Shell.run(temp, "mkdir -m 711 existing");
    repository.restore(snapshot, temp.resolve("existing"));
    repository.restore(snapshot, temp.resolve("new/target"));
    assertThat(Shell.run(temp, "stat -c %a existing new/target")).isEqualTo("711\n750\n");
  }

  @Test
  void folderInTheWayOfAFileIsKeptAndNamed() throws Exception {
    Shell.run(temp, "mkdir -p target/file/mine target/large");
    RestoreResult result = repository.restore(snapshot, target);

    assertThat(result.problems())
        .extracting(Problem::message)
        .containsExactlyInAnyOrder(
            "cannot restore file: Is a directory", "cannot restore large: Is a directory");
    assertThat(Shell.run(target, "find . | sort | xargs"))
        .isEqualTo(". ./file ./file/mine ./folder ./folder/inner ./hard ./large\n");
  }

  @Test
  void targetThatIsAFileIsRefused() {
    assertThatThrownBy(() -> repository.restore(snapshot, source.resolve("file")))
        .hasMessage("cannot restore to " + source + "/file: Not a directory");
  }

  @Test
  void listenerThatThrowsEndsTheRestoreWithNothingLeftOpenOrHalfWritten() throws Exception {
    Shell.run(temp, "mkdir -p target/file");
    RestoreOptions strict =
        RestoreOptions.defaults()
            .withProblemListener(
                problem -> {
                  throw new IllegalStateException(problem.message());
                });

    assertThatThrownBy(() -> repository.restore(snapshot, RawPath.of(target), strict))
        .hasMessageContaining("Is a directory");

    assertThat(Shell.run(target, "find . -name '.whorl-*'")).isEmpty();
    assertThat(Shell.run(temp, "ls -l /proc/$PPID/fd || true"))
        .contains(" 0 -> ")
        .doesNotContain(target.toString());
  }

  @Test
  void interruptEndsAnOperationButNotTheRepository() {
    for (Runnable operation :
        List.<Runnable>of(
            () -> repository.restore(snapshot, target), () -> repository.backup(source))) {
      Thread.currentThread().interrupt();
      Throwable thrown = org.assertj.core.api.Assertions.catchThrowable(operation::run);
      assertThat(Thread.interrupted()).isTrue();
      assertThat(thrown).isInstanceOf(CancellationException.class);
    }
    assertThat(repository.snapshots()).containsExactly(snapshot);
    assertThat(repository.restore(snapshot, target).files()).isEqualTo(4);
  }
}
