package dev.whorl.pipeline;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class DiffTest extends RepositoryFixture {
  private final List<String> changes = new ArrayList<>();

  private Snapshot save(String script) throws Exception {
    Shell.run(source, "mkdir -p same; " + script);
    return backup(source + "/same/..").snapshot();
  }

  private Outcome diff(Snapshot from, Snapshot to) {
    changes.clear();
    return repository.diff(from, to, change -> changes.add(change.kind() + " " + change.path()));
  }

  @Test
  void eachKindOfChangeIsListedInOrder() throws Exception {
    Snapshot before =
        save(
            "mkdir gone was-folder deep; echo 1 | tee same/x gone/x was-folder/x deep/data mode time attribute copied was-file; ln -s a link; truncate -s 1M sparse");
    Snapshot after =
        save(
            """
   touch -r deep/data ../time; echo 2 > deep/data; touch -r ../time deep/data
   rm -r gone was-folder was-file; mkdir new was-file; touch new/x was-file/x was-folder $'\\xff' same
   chmod 601 mode; chmod 701 deep; touch -d 2001-01-01 time; setfattr -n user.a attribute
   cp -p copied ../copy; mv ../copy copied; ln -sf b link; truncate -s 2M sparse
   """);

    assertThat(diff(before, after).problems()).isEmpty();
    assertThat(changes)
        .containsExactly(
            "METADATA attribute",
            "METADATA deep",
            "CONTENT deep/data",
            "REMOVED gone",
            "REMOVED gone/x",
            "CONTENT link",
            "METADATA mode",
            "ADDED new",
            "ADDED new/x",
            "CONTENT sparse",
            "METADATA time",
            "TYPE was-file",
            "ADDED was-file/x",
            "TYPE was-folder",
            "REMOVED was-folder/x",
            "ADDED \\xff");
    diff(after, after);
    assertThat(changes).isEmpty();
  }

  @Test
  void equalFoldersAreNotReadAndALostOneIsNotTakenForEmpty() throws Exception {
    Snapshot first = save("touch same/x");
    String containersOfFirst = Shell.run(location, "find containers -type f | xargs").strip();
    Snapshot second = save("touch a");
    Snapshot third = save("touch b");
    repository.close();
    Shell.run(location, "rm -f " + containersOfFirst);
    repository = Repository.open(location);

    assertThat(repository.list(third, _ -> {}).foundDamage()).isTrue();
    assertThat(diff(second, third).problems()).isEmpty();
    assertThat(changes).containsExactly("ADDED b");
    assertThat(List.of(diff(first, third), diff(third, first))).allMatch(Outcome::foundDamage);
    assertThat(changes).isEmpty();
  }
}
