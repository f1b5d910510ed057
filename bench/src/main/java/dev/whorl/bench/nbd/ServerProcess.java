package dev.whorl.bench.nbd;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.whorl.bench.run.Programs;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.locks.LockSupport;

/** An NBD server on a Unix socket, until it is closed. */
public final class ServerProcess implements Closeable {
  private final Process process;
  private final Path socket;
  private final Path log;

  /** Starts a command, and waits for the socket that it makes. */
  public ServerProcess(ProcessBuilder command, Path socket) throws IOException {
    this.socket = socket;
    log = socket.resolveSibling(socket.getFileName() + ".log");
    process = command.redirectErrorStream(true).redirectOutput(log.toFile()).start();
    while (!Files.exists(socket)) {
      if (!process.isAlive()) {
        throw new IOException("the server did not start: " + Files.readString(log));
      }
      LockSupport.parkNanos(10_000_000);
    }
  }

  /** Runs one job, and returns its MiB a second, which include the flush at its end. */
  public double fio(String... options) throws IOException {
    return fio(socket, options);
  }

  /** The same against any server. */
  public static double fio(Path socket, String... options) throws IOException {
    Path report = socket.resolveSibling("fio.json");
    List<String> command =
        new ArrayList<>(
            List.of(
                "fio",
                "--name=job",
                "--ioengine=nbd",
                "--uri=nbd+unix:///?socket=" + socket,
                "--end_fsync=1",
                "--output-format=json",
                "--output=" + report));
    command.addAll(List.of(options));
    Programs.run(new ProcessBuilder(command));
    JsonNode job = new ObjectMapper().readTree(report.toFile()).required("jobs").required(0);
    long bytes = job.at("/read/io_bytes").asLong() + job.at("/write/io_bytes").asLong();
    long millis =
        Math.max(
            job.required("job_runtime").asLong(),
            Math.max(job.at("/read/runtime").asLong(), job.at("/write/runtime").asLong()));
    return bytes / 1048576.0 / (Math.max(1, millis) / 1000.0);
  }

  /** The most resident memory that it has had. */
  public double peakMebibytes() throws IOException {
    return Files.readAllLines(Path.of("/proc", Long.toString(process.pid()), "status")).stream()
        .filter(line -> line.startsWith("VmHWM:"))
        .mapToDouble(line -> Long.parseLong(line.replaceAll("\\D", "")) / 1024.0)
        .findFirst()
        .orElseThrow();
  }

  @Override
  public void close() throws IOException {
    process.destroy();
    if (process.onExit().join().exitValue() != 0) {
      throw new IOException("the server failed: " + Files.readString(log));
    }
  }
}
