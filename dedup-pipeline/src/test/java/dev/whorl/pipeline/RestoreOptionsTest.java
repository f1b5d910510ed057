package dev.whorl.pipeline;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.whorl.pipeline.RestoreOptions.Overwrite;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RestoreOptionsTest extends RepositoryFixture {
  private Snapshot snapshot;

  @BeforeEach
  void saveTheSourceAsTheRoot() throws Exception {
    Shell.run(
        source,
        """
   mkdir -p docs/old src/empty; for f in alike missing newer older docs/a.txt docs/old/b.txt src/c.java; do echo S > $f; done
   chmod 750 docs; chmod 640 alike; setfattr -n user.saved -v 1 alike; touch -d 2020-01-01 alike newer older
   """);
    snapshot = backup(source + "/src/..").snapshot();
  }

  private RestoreResult restore(RestoreOptions options) {
    return repository.restore(snapshot, RawPath.of(target), options);
  }

  private static List<RawPath> patterns(String words) {
    return words == null ? List.of() : Stream.of(words.split(" ", -1)).map(RawPath::of).toList();
  }

  @ParameterizedTest
  @CsvSource({"ALWAYS,SSSS,0", "IF_CHANGED,TSSS,1", "IF_NEWER,TSTS,2", "NEVER,TSTT,3"})
  void overwriteSaysWhichFilesAreReplaced(Overwrite overwrite, String contents, int skipped)
      throws Exception {
    Shell.run(
        temp,
        "mkdir target; cd target; echo T | tee alike newer older; touch -d 2020-01-01 alike; touch -d 2019-12-31T23:59:59.999999999 older");
    RestoreResult result = restore(RestoreOptions.defaults().withOverwrite(overwrite));

    assertThat(result.problems()).isEmpty();
    assertThat(result.skipped()).isEqualTo(skipped);
    assertThat(Shell.run(target, "cat alike missing newer older | tr -d '\\n'"))
        .isEqualTo(contents);
  }

  @Test
  void unchangedFileGetsItsMetadataButNotThroughALinkFromOutside() throws Exception {
    RestoreOptions options = RestoreOptions.defaults().withOverwrite(Overwrite.IF_CHANGED);
    restore(options);
    String inode =
        Shell.run(
            target,
            "stat -c %i alike; chmod 666 alike older; setfattr -x user.saved alike; setfattr -n user.added alike; setfacl -m u:7:r alike; ln older ../outside");

    assertThat(restore(options).files()).isEqualTo(1);

    assertThat(Shell.run(temp, "rsync -naHAXci source/ target/")).isEmpty();
    assertThat(Shell.run(target, "stat -c %i alike; stat -c %a ../outside"))
        .isEqualTo(inode + "666\n");
  }

  @Test
  void fileThatMayNotBeReplacedKeepsAFolderOutAndIsNamed() throws Exception {
    Shell.run(temp, "mkdir target; echo mine > target/docs");
    RestoreResult result =
        restore(
            RestoreOptions.defaults()
                .withOverwrite(Overwrite.NEVER)
                .withIncludes(patterns("*.txt *.java")));

    assertThat(result.problems())
        .singleElement()
        .extracting(Problem::message)
        .asString()
        .startsWith("cannot restore the folder docs:");
    assertThat(Shell.run(target, "cat docs; find . -type f | sort"))
        .isEqualTo("mine\n./docs\n./src/c.java\n");
  }

  @ParameterizedTest
  @CsvSource({
    "*.txt,,docs docs/a.txt docs/old docs/old/b.txt",
    "/docs/old,,docs docs/old docs/old/b.txt",
    "empty missing,,missing src src/empty",
    "docs,old *.java,docs docs/a.txt",
    "docs !a.txt,,docs docs/old docs/old/b.txt",
    ",docs *er b.txt,alike missing src src/c.java src/empty"
  })
  void patternsChooseFilesWithTheFoldersAboveThem(String includes, String excludes, String expected)
      throws Exception {
    List<Progress> progress = new ArrayList<>();
    RestoreResult result =
        restore(
            RestoreOptions.defaults()
                .withIncludes(patterns(includes))
                .withExcludes(patterns(excludes))
                .withProgressListener(progress::add));

    assertThat(Shell.run(target, "find * | sort | xargs")).isEqualTo(expected + "\n");
    assertThat(Shell.describe(source).lines()).containsAll(Shell.describe(target).lines().toList());
    assertThat(progress.getLast().totalBytes()).hasValue(result.bytes());
  }

  @ParameterizedTest
  @CsvSource({
    "docs dcos,,include pattern 'dcos'",
    ",/old,exclude pattern '/old'",
    "a.txt,docs,leave nothing"
  })
  void patternThatMatchesNothingFailsBeforeAnythingIsWritten(
      String includes, String excludes, String message) {
    assertThatThrownBy(
            () ->
                restore(
                    RestoreOptions.defaults()
                        .withIncludes(patterns(includes))
                        .withExcludes(patterns(excludes))))
        .hasMessageContaining(message);
    assertThat(target).doesNotExist();
  }
}
