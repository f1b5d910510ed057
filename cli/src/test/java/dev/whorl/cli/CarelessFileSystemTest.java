package dev.whorl.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Backups from, and restores to, the FUSE file system of {@code careless-fs.py}. */
class CarelessFileSystemTest {
  @TempDir Path scratch;

  @BeforeEach
  void copyTheScripts() throws IOException {
    assumeTrue(Files.isWritable(Path.of("/dev/fuse")), "needs FUSE");
    for (String name : List.of("trees.sh", "careless-fs.py")) {
      try (InputStream script = getClass().getResourceAsStream(name)) {
        Files.copy(script, scratch.resolve(name));
      }
    }
  }

  /** Runs a script while the folder {@code backing} is mounted at {@code m}. */
  private String mounted(long ctime, String script) throws IOException {
    Files.writeString(
        scratch.resolve("script"),
        """
        mkdir m backing
        /usr/bin/python3 careless-fs.py "$PWD/backing" m & server=$!
        trap 'umount m; wait' EXIT
        until grep -qF " $(pwd -P)/m " /proc/self/mounts; do kill -0 $server; sleep 0.05; done
        """
            + script);
    return Shell.run(
        scratch,
        Map.of(
            "CTIME", Long.toString(ctime),
            "LC_ALL", "C.UTF-8",
            "JAVA_HOME", System.getProperty("java.home"),
            "CLASSES", System.getProperty("java.class.path")),
        "source trees.sh; with_own_mounts 'source ./script'");
  }

  @Test
  void filesWithOneInodeNumberAndEqualTimesKeepTheirOwnBytes() throws IOException {
    String output =
        mounted(
            1_000_000_000,
            """
            echo A > backing/a; echo B > backing/b; touch -d 2001-01-01 backing/*
            whorl backup -r repo --init m &>/dev/null
            whorl restore -r repo latest --target out >/dev/null
            cat out/m/a out/m/b
            """);
    assertThat(output).isEqualTo("A\nB\n");
  }

  @Test
  void withoutCtimesOnlyABackupThatIgnoresThemSavesTheRead() throws IOException {
    String output =
        mounted(
            0,
            """
            echo A > backing/a; touch -d 2001-01-01 backing/a
            for option in --ignore-ctime --ignore-ctime ''; do
              whorl backup -r repo --init --no-encryption --json $option m 2>/dev/null | grep -o 'bytesRead":[0-9]*'
            done | cut -d: -f2
            """);
    assertThat(output).isEqualTo("2\n0\n2\n");
  }

  @Test
  void restoreNamesWhatTheTargetFoldsRoundsOrIgnores() throws IOException {
    String output =
        mounted(
            0,
            """
            mkdir -p s/Docs s/docs; cd s
            for name in README readme Docs/in docs/other $'e\\xcc\\x81' $'\\xc3\\xa9' very-long-name-{1,2}; do
              echo "$name" > "$name"
            done
            touch old; ln -s OLD Link; ln -s old link
            find . -exec touch -h -d 2020-01-01T00:00:00Z {} +
            chmod -R go= .; chmod 640 README; touch -d 1971-01-01T00:00:00Z old; touch -d 2020-01-01T00:00:00.5Z Docs
            cd ..; whorl backup -r repo --init s &>/dev/null
            whorl restore -r repo latest --target m >/dev/null || echo exit $?
            echo again
            for which in always if-changed; do
              whorl restore -r repo latest --target m --overwrite $which -e 'very*' 2>&1 | grep -c 'does not tell' || true
            done
            cat m/s/readme m/s/very-long-name-2; ls -A m/s/docs; ls -A m/s | wc -l
            """);
    assertThat(output)
        .contains(
            "cannot restore s/readme: the target does not tell its name from README",
            "cannot restore s/docs: the target does not tell its name from Docs",
            "cannot restore s/link: the target does not tell its name from Link",
            "cannot restore s/é: the target does not tell",
            "cannot restore s/very-long-name-2: the target does not tell",
            "warning: the target changed the mode of s/README (640 became 600)\n",
            "warning: the target rounded the time of s/Docs (",
            "changed the time of s/old (1971-01-01T00:00:00Z became 1980-01-01T00:00:00Z)\n")
        .endsWith("exit 1\nagain\n4\n4\nREADME\nvery-long-name-1\nin\n6\n");
  }

  @Test
  void onlyTheRepositoryIsLeftOutOfFoldersThatShareItsInodeNumber() throws IOException {
    String output =
        mounted(
            0,
            """
            mkdir -p backing/{docs,'a lias',one/x,two/x}; echo A > backing/docs/a
            on() { whorl "$@" -r m/repo --index-dir index; }
            on init --no-encryption &>/dev/null
            mount --bind m/repo 'm/a lias'
            on backup m &>/dev/null || echo exit $?
            on ls 2>/dev/null
            on backup 'm/a lias/snapshots' 2>&1 | grep -c 'cannot hold itself' || true
            umount 'm/a lias'
            on backup m/docs/a &>/dev/null || echo exit $?
            on backup m/one/../one/x m/one/x/../../two/../one/x &>/dev/null || echo exit $?
            on backup m/one/x/../x m/two/x/../x 2>&1 | grep -c 'the same name' || true
            """);
    assertThat(output.lines())
        .containsExactly(
            "m", "m/docs", "m/docs/a", "m/one", "m/one/x", "m/two", "m/two/x", "1", "1");
  }

  @Test
  void aRepositoryThatKeepsItsUsersOutOrLetsOthersInIsNamedOnce() throws IOException {
    String output =
        mounted(
            0,
            """
            mkdir -m 750 backing/repo; echo A > a
            on() { whorl "$@" --index-dir index 2>&1 | grep -o 'warning: cannot.*' || true; }
            on init -r m/repo --no-encryption | grep private
            chmod -R g+rX backing/repo
            on backup -r m/repo a
            chmod -R go= backing/repo
            on backup -r m/repo a
            """);
    assertThat(output.lines())
        .satisfiesExactly(
            line -> assertThat(line).endsWith("m/repo private: it keeps the mode 750"),
            line ->
                assertThat(line).contains("cannot give", "m/repo/", "mode 750", "may be refused"));
  }

  @Test
  void restoreNamesAttributesThatTheTargetDropsOrChanges() throws IOException {
    String output =
        mounted(
            0,
            """
            mkdir s; touch s/{cut,kept,lost,lost2}
            setfattr -n user.long -v 12345 s/cut; setfattr -n user.short -v 1234 s/kept s/cut
            setfattr -n user.lost -v 1 s/lost s/lost2
            whorl backup -r repo --init s &>/dev/null
            whorl restore -r repo latest --target m 2>&1 | grep attribute | sort
            """);
    assertThat(output.lines())
        .satisfiesExactly(
            line ->
                assertThat(line)
                    .endsWith(
                        "warning: the target changed an extended attribute of s/cut (user.long)"),
            line ->
                assertThat(line)
                    .contains("dropped an extended attribute of s/lost")
                    .endsWith("(user.lost) and 1 more"));
  }
}
