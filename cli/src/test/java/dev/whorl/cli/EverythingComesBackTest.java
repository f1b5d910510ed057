package dev.whorl.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Whole processes, judged by rsync, find and tar. The scripts use the functions of {@code
 * trees.sh}.
 */
@Timeout(value = 10, unit = TimeUnit.MINUTES)
class EverythingComesBackTest {
  @TempDir Path scratch;

  @BeforeEach
  void copyTheFunctions() throws IOException {
    try (InputStream functions = getClass().getResourceAsStream("trees.sh")) {
      Files.copy(functions, scratch.resolve("trees.sh"));
    }
  }

  /** Java cannot delete what lies deeper than a path may be long. */
  @AfterEach
  void deleteTheTrees() throws Exception {
    run("chmod -R u+rwX .; rm -rf ./*/");
  }

  /** Runs a script that must succeed, and returns its output and its messages. */
  private String run(String script) throws IOException, InterruptedException {
    ProcessBuilder shell =
        new ProcessBuilder("bash", "-euo", "pipefail", "-c", "source trees.sh\n" + script)
            .directory(scratch.toFile())
            .redirectErrorStream(true);
    Map<String, String> variables = shell.environment();
    variables.keySet().removeIf(name -> name.startsWith("WHORL_"));
    variables.put("LC_ALL", "C");
    variables.put("JAVA_HOME", System.getProperty("java.home"));
    variables.put("CLASSES", System.getProperty("java.class.path"));
    variables.put("LAUNCHER", Path.of(System.getProperty("whorl.root"), "whorl").toString());
    Process process = shell.start();
    process.getOutputStream().close();
    String output =
        new String(process.getInputStream().readAllBytes(), StandardCharsets.ISO_8859_1);
    assertThat(process.waitFor()).as(output).isZero();
    return output;
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "env -u LC_ALL LANG=C $LAUNCHER",
        "env -u LC_ALL LANG=C WHORL_PASSWORD=secret $LAUNCHER",
        "env -i JAVA_HOME=$JAVA_HOME $LAUNCHER",
        "env -i $JAVA -cp $CLASSES dev.whorl.cli.Main"
      })
  void everyOddityComesBackAlsoOverAnEarlierRestore(String command) throws Exception {
    assertThat(
            run(
                """
   "$LAUNCHER" --version &>build.log || cat build.log
   odd_tree src; deep_tree src/deep; privileged_tree src/privileged
   mkdir out; setfacl -d -m u:4242:rwx,o::--- out
   COMMAND backup -r repo --init src &>backup.log || cat backup.log
   for overwrite in always always if-changed; do
     COMMAND restore -r repo latest --target out --overwrite $overwrite >/dev/null
     differences src out/src
     test $(stat -c %b out/src/sparse) -lt 1000
     setfattr -n user.added out/src/empty out/src/old; setfacl -d -m u:4242:r out/src
   done
   ls -A out
   """
                    .replace("COMMAND", command)))
        .isEqualTo("src\n");
  }

  @Test
  void theJudgeSeesEachKindOfDifference() throws Exception {
    assertThat(
            run(
                """
   odd_tree src; cp -a src copy; differences src copy; echo changing
   cd copy; chmod u+w attributes; setfattr -x user.empty attributes; chmod u-w attributes
   setfacl -m u:1:r acl/file; touch -d '1960-01-02 03:04:05.123456788' old
   cp -p far/link far/new; mv far/new far/link; cd ..
   differences src copy
   """))
        .startsWith("changing\n")
        .contains("x attributes", "a. acl/file", "> ./old", "far/link");
  }

  @Test
  void everyOddityComesBackThroughTar() throws Exception {
    assertThat(
            run(
                """
   odd_tree src; privileged_tree src/privileged
   # Without root, tar cannot give attributes to what is read-only.
   ((EUID == 0)) || chmod u+w src/attributes src/read-only
   whorl backup -r repo --init src &>/dev/null
   mkdir out
   whorl dump -r repo latest src | tar -C out -xp --acls --xattrs --xattrs-include='*' --xattrs-exclude='system.*' --delay-directory-restore --warning=no-timestamp --warning=no-unknown-keyword
   differences src out/src
   """))
        .isEmpty();
  }

  @Test
  void anOrdinaryUserGetsAllOfTheirOwnBackTwice() throws Exception {
    assertThat(
            run(
                """
   prepare_user; odd_tree src $user; deep_tree src/deep; chown -hR $user src/deep
   if ((EUID == 0)); then chmod 0 src/closed src/attributes; fi
   chmod 555 src
   (cd src; whorl backup -r ../repo --init . &>/dev/null); chmod -R a+rX repo
   for overwrite in always always if-changed; do
     (umask 077; as_user whorl restore -r repo latest --target home/out --overwrite $overwrite --index-dir home/index >/dev/null)
     differences src home/out
   done
   """))
        .isEmpty();
  }

  @Test
  void anOrdinaryUserHearsOnceWhatNeedsRoot() throws Exception {
    String output =
        run(
            """
   prepare_user; privileged_tree src
   whorl backup -r repo --init src /dev/null /dev/zero /etc/passwd &>/dev/null; chmod -R a+rX repo
   as_user whorl restore -r repo latest --target home/out >/dev/null
   cmp /etc/passwd home/out/etc/passwd
   find home/out -type f -perm /6000
   if ((EUID == 0)); then test $(getfattr --only-values -n user.note home/out/src/capable) = kept; fi
   """);
    assertThat(output)
        .matches(
            "whorl: without root, could not set the owner of \\d+ files, nor make \\d device nodes(, nor set privileged attributes of \\d files)?\n");
  }

  @Test
  void theNextRestoreClearsWhatAKilledOneLeftButNotWhatALiveOneNeeds() throws Exception {
    assertThat(
            run(
                """
   mkdir -p src/in; echo x > src/a; ln src/a src/b; head -c 200M /dev/zero > src/in/large; touch src/.whorl-0123456789abcdef01234567
   whorl backup -r repo --init src &>/dev/null
   mkdir -p out/src/in; echo old > out/src/in/large
   $JAVA -cp "$CLASSES" dev.whorl.cli.Main restore -r repo latest --target out & first=$!
   trap 'kill -9 $first 2>/dev/null || true' EXIT
   until compgen -G 'out/src/in/.whorl-*' >/dev/null; do kill -0 $first; done
   kill -STOP $first
   whorl restore -r repo latest --target out --overwrite never >/dev/null
   { kill -9 $first; wait $first || true; } 2>/dev/null
   find out -name '.whorl-*' | wc -l; cat out/src/in/large
   whorl restore -r repo latest --target out --exclude '.whorl-*' >/dev/null
   whorl restore -r repo latest --target out --include '.whorl-*' >/dev/null
   differences src out/src; ls -A out
   """))
        .isEqualTo("3\nold\nsrc\n");
  }

  @Test
  void aFullDiskStopsTheRestoreAndKeepsTheOldFile() throws Exception {
    assertThat(
            run(
                """
   mkdir src out; head -c 3M /dev/urandom > src/large; ln src/large src/link
   whorl backup -r repo --init src &>/dev/null
   with_own_mounts '
     mount -t tmpfs -o size=1m none out; mkdir out/src; echo old > out/src/large
     whorl restore -r repo latest --target out || echo exit $?
     find out | sort | xargs; cat out/src/large'
   """))
        .matches(
            "whorl: no space left to write out/src/large: free some and try again\n'latest' was snapshot .*\nexit 1\nout out/src out/src/large\nold\n");
  }

  @Test
  void aMountInTheTargetKeepsHardLinksAndSaysOnceThatItHasNoAttributes() throws Exception {
    assertThat(
            run(
                """
   mkdir -p src/mounted out/src/mounted; cd src; echo 1 > a; ln a b; cd mounted; echo 2 > a; ln a b; touch c d
   chmod 600 c; setfacl -m u:0:rw c; setfattr -n user.note d; cd ../..
   whorl backup -r repo --init src &>/dev/null
   with_own_mounts '
     mount -t ramfs none out/src/mounted
     whorl restore -r repo latest --target out 2>&1 >/dev/null | grep -v owner || true
     stat -c %h out/src/b out/src/mounted/b; stat -c %a out/src/mounted/c'
   """))
        .matches(
            "whorl: cannot set the extended attributes or ACL of src/mounted/[cd] and 1 more: Operation not supported\n2\n2\n600\n");
  }

  @Test
  void dumpEndsQuietlyWithItsReaderAndWritesNoArchiveToATerminal() throws Exception {
    assertThat(
            run(
                """
   mkdir src; echo text > src/small; truncate -s 1T src/huge
   whorl backup -r repo --init src &>/dev/null
   whorl dump -r repo latest src/huge | head -c 5 | wc -c
   for path in src/small src; do
     SHELL=$BASH script -qec "source trees.sh; whorl dump -r repo latest $path" /dev/null || echo exit $?
   done
   """))
        .startsWith("5\ntext\r\n'latest' was snapshot ")
        .contains("\nwhorl: src is a folder")
        .endsWith("exit 2\n");
  }
}
