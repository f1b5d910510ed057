package dev.whorl.cli;

import static dev.whorl.cli.Run.whorl;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.whorl.cli.text.RawText;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Standard input, commands and devices as sources. */
class StreamSourcesTest {
  @TempDir Path scratch;
  private Path repo;

  @BeforeEach
  void init() {
    repo = scratch.resolve("repo");
    whorl("init", "-r", repo).exits(0);
  }

  private Run fromCommand(String... command) {
    return whorl(
        Stream.concat(
                Stream.of("backup", "-r", repo, "--stdin-from-command", "--"), Stream.of(command))
            .toArray());
  }

  private String saved() {
    return whorl("dump", "-r", repo, "latest", "stdin").exits(0).out();
  }

  @Test
  void commandThatFailsLeavesNoSnapshot() {
    fromCommand("sh", "-c", "seq 100000; exit 7").fails(1, "status 7", "no snapshot");
    fromCommand("sh", "-c", "echo half; kill -9 $$").fails(1, "status 137");
    fromCommand("sh", "-c", "exec >&-; sleep 0.1; exit 3").fails(1, "status 3");
    fromCommand("no-such-program").fails(1, "cannot run no-such-program");
    fromCommand().fails(2, "needs a command");
    assertThat(whorl("snapshots", "-r", repo, "--json").json().get("snapshots")).isEmpty();
  }

  @Test
  void commandIsReadUntilItsLastWriterIsDone() {
    assertThat(fromCommand("sh", "-c", "(sleep 0.2; echo a; sleep 0.2; echo b) &").exits(0).err())
        .isEmpty();
    assertThat(saved()).isEqualTo("a\nb\n");
  }

  @Test
  void commandGetsTheBytesOfItsArguments() {
    String odd = RawText.of(new byte[] {(byte) 0xff, '1', '\\', 'c', '$', '\n'});
    fromCommand("sh", "-c", "printf %s, \"$@\" | od -An -tx1", "sh", odd, "").exits(0);
    assertThat(saved()).isEqualTo(" ff 31 5c 63 24 0a 2c 2c\n");
  }

  @Test
  void emptyInputIsWarnedOfOnceByWhoeverReadsIt() {
    assertThat(whorl("backup", "-r", repo, "--stdin", "--json").exits(0).json().get("warnings"))
        .singleElement()
        .asString()
        .contains("empty", "--stdin-from-command");
    assertThat(fromCommand("true").exits(0).err()).contains("warning: the input was empty");
    assertThat(whorl("trace", "-", "-o", scratch.resolve("trace")).exits(0).err())
        .contains("warning: standard input was empty");
    assertThat(
            whorl("backup", "-r", repo, "--exclude-file", "-", scratch.resolve("trace"))
                .exits(0)
                .err())
        .contains("warning: standard input was empty");
  }

  @Test
  void closedInputIsAnErrorWithOrWithoutTheLauncher() throws IOException {
    String output =
        Shell.run(
            scratch,
            Map.of(
                "JAVA_HOME", System.getProperty("java.home"),
                "CLASSES", System.getProperty("java.class.path")),
            """
            whorl --version &>/dev/null; echo kept > trace
            closed() { "$@" <&- 2>&1 | sed -n 1p || echo "exit $?"; }
            closed whorl backup -r new --init --stdin
            closed whorl backup -r repo --files-from -
            closed whorl backup -r repo --exclude-file /dev/stdin trace
            closed whorl trace - -o trace
            closed whorl index replay index -
            closed "$JAVA_HOME/bin/java" --enable-native-access=ALL-UNNAMED -cp "$CLASSES" dev.whorl.cli.Main backup -r repo --stdin
            LC_ALL=POSIX whorl backup -r repo --stdin-from-command -- printenv LC_ALL <&- >/dev/null
            cat trace; test ! -e new
            """);
    assertThat(output).isEqualTo("whorl: standard input is closed\nexit 1\n".repeat(6) + "kept\n");
    assertThat(saved()).isEqualTo("POSIX\n");
  }

  @Test
  void blockDeviceIsWarnedOfOrRead() throws IOException {
    assumeTrue(Files.isWritable(Path.of("/dev/loop-control")), "needs loop devices");
    String device =
        Shell.run(scratch, "seq 9999 > disk; truncate -s 8M disk; losetup -r -f --show disk")
            .strip();
    try {
      assertThat(whorl("backup", "-r", repo, device).exits(0).err())
          .contains("warning: " + device + " is a block device", "--read-special");
      assertThat(whorl("backup", "-r", repo, "--read-special", device).exits(0).err()).isEmpty();
    } finally {
      Shell.run(scratch, Map.of("DEVICE", device), "losetup -d $DEVICE");
    }
    whorl("restore", "-r", repo, "latest", "--target", scratch + "/out").exits(0);
    assertThat(Files.mismatch(Path.of(scratch + "/out" + device), scratch.resolve("disk")))
        .isEqualTo(-1);
  }
}
