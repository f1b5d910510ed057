package dev.whorl.pipeline;

import static org.assertj.core.api.Assertions.assertThat;

import dev.whorl.device.io.Disk;
import dev.whorl.pipeline.RestoreOptions.Overwrite;
import dev.whorl.pipeline.fs.Status;
import dev.whorl.pipeline.fs.Timestamp;
import dev.whorl.pipeline.restore.Restore;
import dev.whorl.pipeline.store.ContentOptions;
import dev.whorl.pipeline.store.ContentStore;
import dev.whorl.pipeline.tree.Entry;
import dev.whorl.pipeline.tree.Tree;
import dev.whorl.pipeline.tree.TreeWriter;
import dev.whorl.pipeline.write.ContentWriter;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;

class HardLinksTest extends RepositoryFixture {
  private static final String GROUPS =
      "find . ! -type d -printf '%p %i %n\\n' | sort | awk '{ if (!($2 in first)) first[$2] = $1; print $1, first[$2], $3 }'";

  private Snapshot save(String script) throws Exception {
    Shell.run(source, "mkdir .here; " + script);
    return backup(source + "/.here/..").snapshot();
  }

  private RestoreResult restore(Snapshot snapshot, RestoreOptions options) {
    return repository.restore(snapshot, RawPath.of(target), options);
  }

  @Test
  void moreLinksThanMayWaitComeBackNearAndFarAndLeaveNoOtherName() throws Exception {
    Snapshot snapshot =
        save(
            """
   mkdir a; for i in $(seq 3000); do echo $((i % 7)) > a/$i; done; seq 100000 > a/large
   ln -s nowhere a/link; mkfifo a/pipe; cp -al a z
   for name in 1 2 large link pipe; do ln -P a/$name a/$name.next; done
   """);
    for (Overwrite overwrite : List.of(Overwrite.ALWAYS, Overwrite.ALWAYS, Overwrite.IF_CHANGED)) {
      RestoreResult result = restore(snapshot, RestoreOptions.defaults().withOverwrite(overwrite));
      assertThat(result.problems()).isEmpty();
      assertThat(overwrite == Overwrite.ALWAYS ? result.files() : result.skipped())
          .isEqualTo(snapshot.files());
      assertThat(Shell.run(target, GROUPS)).isEqualTo(Shell.run(source, GROUPS));
      assertThat(Shell.describe(target)).isEqualTo(Shell.describe(source));
    }
  }

  @Test
  void namesAreLinkedWhenTheFirstIsLeftOutKeptOrInTheWay() throws Exception {
    Snapshot snapshot = save("echo saved > a; ln a b; ln a c");

    restore(snapshot, RestoreOptions.defaults().withExcludes(List.of(RawPath.of("a"))));
    assertThat(Shell.run(target, GROUPS)).isEqualTo("./b ./b 2\n./c ./b 2\n");

    Shell.run(target, "rm b c; echo other > a; touch -r ../source/a a");
    restore(snapshot, RestoreOptions.defaults().withOverwrite(Overwrite.NEVER));
    assertThat(Shell.run(target, GROUPS + "; cat a b"))
        .isEqualTo("./a ./a 1\n./b ./b 2\n./c ./b 2\nother\nsaved\n");

    Shell.run(target, "rm a b c; mkdir a");
    assertThat(restore(snapshot, RestoreOptions.defaults()).problems())
        .extracting(Problem::message)
        .containsExactly("cannot restore a: Is a directory");
    assertThat(Shell.run(target, GROUPS)).isEqualTo("./b ./b 2\n./c ./b 2\n");
  }

  @Test
  void everyNameOfALostFileIsNamed() throws Exception {
    Snapshot snapshot = save("head -c 3000000 /dev/urandom > a; ln a b; ln a c; echo whole > d");
    repository.close();
    Shell.run(
        location,
        "f=$(find containers -type f -size +400k); chmod u+w $f; printf damage | dd of=$f bs=1 seek=100000 conv=notrunc status=none");
    repository = Repository.open(location);

    RestoreResult result = restore(snapshot, RestoreOptions.defaults());

    assertThat(result.foundDamage()).isTrue();
    assertThat(result.problems())
        .extracting(problem -> problem.path().orElseThrow().toString())
        .containsExactly("a", "b", "c");
    assertThat(Shell.run(target, "ls -A")).isEqualTo(".here\nd\n");
  }

  @Test
  void onlyEntriesWithEqualDeviceInodeAndContentAreLinked() throws Exception {
    Timestamp time = new Timestamp(1, 0);
    try (ContentStore store =
        ContentStore.create(Disk.local(), temp.resolve("made"), ContentOptions.defaults())) {
      Tree tree;
      try (ContentWriter writer = store.writer()) {
        TreeWriter entries = new TreeWriter(writer);
        entries.enter(
            new byte[0], new Status(FileType.FOLDER, 0755, 0, 0, 0, time, time, 0, 0, 0, 0));
        // The name, device, inode and content of each.
        for (String row : List.of("a11x", "b21x", "c12x", "d11y", "e11x")) {
          byte[] fields = row.getBytes(StandardCharsets.US_ASCII);
          ContentWriter.Builder data = writer.metadata();
          data.write(fields, 3, 1);
          entries.add(
              Entry.of(
                  Arrays.copyOf(fields, 1),
                  new Status(FileType.FILE, 0644, 0, 0, 1, time, time, fields[1], fields[2], 5, 0),
                  data.finish()));
        }
        entries.leave();
        tree = entries.finish();
        writer.flush();
      }
      assertThat(
              Restore.run(store, tree, List.of(), RawPath.of(target), RestoreOptions.defaults())
                  .problems())
          .isEmpty();
    }
    assertThat(Shell.run(target, GROUPS + "; cat *"))
        .isEqualTo("./a ./a 2\n./b ./b 1\n./c ./c 1\n./d ./d 1\n./e ./a 2\nxxxyx");
  }
}
