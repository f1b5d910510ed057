package dev.whorl.cli.index;

import dev.whorl.cli.command.Action;
import dev.whorl.cli.command.Environment;
import dev.whorl.cli.command.Exit;
import dev.whorl.cli.command.Failure;
import dev.whorl.cli.command.SizeConverter;
import dev.whorl.cli.print.Output;
import dev.whorl.cli.trace.TraceWriter;
import dev.whorl.device.io.Failures;
import dev.whorl.pipeline.Fingerprinter;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code whorl trace}. */
@Command(
    description = "Chunk and fingerprint files into a trace for 'index replay'.",
    footer = {
      "%nExample:",
      "  whorl trace photos -o photos.trace",
      "  whorl trace linux.tar -o linux.trace --chunker rabin --average 4K --hash sha1"
    })
public final class TraceCommand extends Action {
  @Parameters(
      paramLabel = "PATH",
      arity = "1..*",
      description = "Files and folders; - is standard input.")
  List<Path> paths = new ArrayList<>();

  @Option(
      names = {"-o", "--output"},
      paramLabel = "TRACE",
      required = true,
      description = "The file to write; - is standard output.")
  Path trace = Path.of("");

  @Option(
      names = "--chunker",
      paramLabel = "CHUNKER",
      description = "fastcdc or rabin. Default: fastcdc.")
  Fingerprinter.Chunking chunking = Fingerprinter.Chunking.FASTCDC;

  @Option(
      names = "--average",
      paramLabel = "SIZE",
      converter = SizeConverter.class,
      description = "The average size of a chunk, a power of two. Default: 8K.")
  long averageBytes = Fingerprinter.DEFAULT_AVERAGE_BYTES;

  @Option(
      names = "--hash",
      paramLabel = "HASH",
      description = "sha256, sha1 or blake3. Default: sha256.")
  Fingerprinter.Hash hash = Fingerprinter.Hash.SHA256;

  @Override
  protected Exit run(Environment environment, Output output) {
    // Before the trace is opened, so that a slip does not cost the one that is there.
    Fingerprinter fingerprinter = fingerprinter();
    if (paths.stream().anyMatch(TraceCommand::isStandard)) {
      environment.in().requireOpen();
    }
    Set<Object> inputs =
        paths.stream()
            .filter(path -> !isStandard(path))
            .map(TraceCommand::fileKey)
            .collect(Collectors.toSet());
    if (isStandard(trace)) {
      if (output.isJson()) {
        throw Failure.usage("--json and -o - both need standard output", "Give -o a file.");
      }
      return write(fingerprinter, output.bytes(), Set.of(), environment, output);
    }
    if (Files.isRegularFile(trace) && inputs.contains(fileKey(trace))) {
      throw Failure.usage("the trace would overwrite its input " + trace, "Give -o another file.");
    }
    try (OutputStream out = Files.newOutputStream(trace)) {
      return write(fingerprinter, out, Set.of(fileKey(trace)), environment, output);
    } catch (IOException e) {
      throw Failures.of("write", trace, e);
    }
  }

  private Fingerprinter fingerprinter() {
    try {
      return new Fingerprinter(chunking, averageBytes, hash);
    } catch (IllegalArgumentException e) {
      throw Failure.usage(String.valueOf(e.getMessage()), "Give --average another size.");
    }
  }

  private Exit write(
      Fingerprinter fingerprinter,
      OutputStream out,
      Set<Object> ownFiles,
      Environment environment,
      Output output) {
    if (!isStandard(trace)) {
      output.startProgress("Tracing");
    }
    TraceWriter writer = new TraceWriter(out, trace.toString());
    Tracer tracer = new Tracer(fingerprinter, writer, ownFiles, output);
    paths.forEach(path -> tracer.trace(path, environment.in()));
    writer.flush();
    return tracer.report(isStandard(trace) ? _ -> {} : output::line) ? Exit.DONE : Exit.INCOMPLETE;
  }

  private static boolean isStandard(Path path) {
    return path.toString().equals("-");
  }

  private static Object fileKey(Path path) {
    try {
      return Files.readAttributes(path, BasicFileAttributes.class).fileKey();
    } catch (IOException e) {
      throw Failures.of("read", path, e);
    }
  }
}
