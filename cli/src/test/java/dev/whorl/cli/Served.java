package dev.whorl.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Stream;

/** A {@code whorl} server in a process of its own, and real NBD clients to run against it. */
final class Served implements AutoCloseable {
  private final Path folder;
  private final Process process;

  /** Starts the command in a folder, with a socket there, and waits until it serves. */
  Served(Path folder, Object... arguments) throws IOException {
    this.folder = folder;
    List<String> command =
        new ArrayList<>(
            List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "--enable-native-access=ALL-UNNAMED",
                "-XX:+UseSerialGC",
                "-cp",
                System.getProperty("java.class.path"),
                Main.class.getName()));
    Stream.of(arguments).map(Object::toString).forEach(command::add);
    command.addAll(List.of("--socket", "nbd.sock", "--json"));
    process =
        new ProcessBuilder(command)
            .directory(folder.toFile())
            .redirectOutput(folder.resolve("server.out").toFile())
            .redirectError(folder.resolve("server.err").toFile())
            .start();
    while (!Files.readString(folder.resolve("server.err")).contains("Serving")) {
      assertThat(process.isAlive()).as(Files.readString(folder.resolve("server.err"))).isTrue();
      LockSupport.parkNanos(20_000_000);
    }
  }

  /**
   * Runs a script in the folder, with the server's address in {@code $URI}, and returns its output.
   */
  String shell(String script) throws IOException {
    return Shell.run(folder, Map.of("URI", "nbd+unix:///?socket=nbd.sock"), script);
  }

  /** Checks the device with fio: mixed sizes, unaligned, at depth 16. */
  void verifyWithFio(String size) throws IOException {
    shell(
        "fio --name=verify --ioengine=nbd --uri=$URI --rw=randwrite --bsrange=512-256k --iodepth=16"
            + " --fsync=50 --verify=crc32c --verify_fatal=1 --size="
            + size);
  }

  /** Sends SIGTERM. */
  Run stop() throws IOException {
    process.destroy();
    return new Run(
        process.onExit().join().exitValue(),
        Files.readString(folder.resolve("server.out")),
        Files.readString(folder.resolve("server.err")));
  }

  /** Sends SIGKILL. */
  @Override
  public void close() {
    process.destroyForcibly().onExit().join();
  }
}
