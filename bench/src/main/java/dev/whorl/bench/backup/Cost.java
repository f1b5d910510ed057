package dev.whorl.bench.backup;

import dev.whorl.bench.run.Programs;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** What a whole command took, from its start to its exit. CPU time includes the kernel's. */
record Cost(double seconds, double cpuSeconds, double peakMebibytes) {
  /** Runs the command under GNU time, once earlier writes have reached the disk of {@code home}. */
  static Cost of(ProcessBuilder command, Path home) throws IOException {
    Path report = home.resolve("cost");
    List<String> timed =
        new ArrayList<>(List.of("time", "--format=%U %S %M", "--output=" + report));
    timed.addAll(command.command());
    Programs.run("sync", "--file-system", home.toString());
    long start = System.nanoTime();
    Programs.run(command.command(timed));
    double seconds = (System.nanoTime() - start) / 1e9;
    String[] figures = Files.readString(report).strip().split(" ", 3);
    return new Cost(
        seconds,
        Double.parseDouble(figures[0]) + Double.parseDouble(figures[1]),
        Long.parseLong(figures[2]) / 1024.0);
  }
}
