package dev.whorl.bench.backup;

import dev.whorl.bench.run.Programs;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** What a whole command took, from its start to its exit. */
record Cost(double seconds, double peakMebibytes) {
  /** Runs the command under GNU time, once earlier writes have reached the disk of {@code home}. */
  static Cost of(ProcessBuilder command, Path home) throws IOException {
    Path report = home.resolve("peak-kib");
    List<String> timed = new ArrayList<>(List.of("time", "--format=%M", "--output=" + report));
    timed.addAll(command.command());
    Programs.run("sync", "--file-system", home.toString());
    long start = System.nanoTime();
    Programs.run(command.command(timed));
    double seconds = (System.nanoTime() - start) / 1e9;
    return new Cost(seconds, Long.parseLong(Files.readString(report).strip()) / 1024.0);
  }
}
