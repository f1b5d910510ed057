package dev.whorl.cli.index;

import dev.whorl.cli.print.Output;
import dev.whorl.cli.print.Words;
import dev.whorl.cli.trace.TraceWriter;
import dev.whorl.device.io.Failures;
import dev.whorl.pipeline.Fingerprinter;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.DirectoryIteratorException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;

/** Fingerprints files into a trace. What it cannot read it names, counts and leaves out. */
final class Tracer {
  private final Fingerprinter fingerprinter;
  private final TraceWriter writer;
  private final Set<Object> ownFiles;
  private final Output output;
  private long files;
  private long bytes;
  private long unreadable;

  /**
   * A tracer that passes over {@code ownFiles}, given by their file keys, when it meets them in a
   * folder.
   */
  Tracer(Fingerprinter fingerprinter, TraceWriter writer, Set<Object> ownFiles, Output output) {
    this.fingerprinter = fingerprinter;
    this.writer = writer;
    this.ownFiles = ownFiles;
    this.output = output;
  }

  /** Traces what the user named: a folder, or anything that can be read, through links too. */
  void trace(Path path, InputStream standardInput) {
    try {
      if (path.toString().equals("-")) {
        traceStream(standardInput);
      } else if (Files.isDirectory(path)) {
        traceFolder(path);
      } else {
        traceFile(path);
      }
    } catch (IOException e) {
      skip(path, e);
    }
  }

  /** Prints the totals, and returns whether all could be read. */
  boolean report(Consumer<String> summary) {
    summary.accept(
        "Traced "
            + Words.count(files, "file")
            + ", "
            + Words.size(bytes)
            + ", into "
            + Words.count(writer.chunks(), "fingerprint")
            + ".");
    output
        .json()
        .put("files", files)
        .put("bytesRead", bytes)
        .put("fingerprints", writer.chunks())
        .put("problemCount", unreadable);
    return unreadable == 0;
  }

  /** Goes in the order of names, as a backup does, so that equal trees give equal traces. */
  private void traceFolder(Path folder) throws IOException {
    List<Path> children = new ArrayList<>();
    try (DirectoryStream<Path> listing = Files.newDirectoryStream(folder)) {
      listing.forEach(children::add);
    } catch (DirectoryIteratorException e) {
      throw new IOException(e.getMessage(), e);
    }
    Collections.sort(children);
    for (Path child : children) {
      try {
        BasicFileAttributes attributes =
            Files.readAttributes(child, BasicFileAttributes.class, LinkOption.NOFOLLOW_LINKS);
        if (attributes.isDirectory()) {
          traceFolder(child);
        } else if (attributes.isRegularFile() && !ownFiles.contains(attributes.fileKey())) {
          traceFile(child);
        }
      } catch (IOException e) {
        skip(child, e);
      }
    }
  }

  private void traceFile(Path file) throws IOException {
    try (InputStream in = Files.newInputStream(file)) {
      traceStream(in);
    }
  }

  private void traceStream(InputStream in) throws IOException {
    fingerprinter.fingerprint(in, this::onChunk);
    files++;
  }

  private void onChunk(byte[] fingerprint, int length) {
    output.stopIfUnread();
    writer.write(fingerprint, length);
    bytes += length;
    output.advance(bytes);
  }

  private void skip(Path path, IOException cause) {
    unreadable++;
    output.warn(String.valueOf(Failures.of("read", path, cause).getMessage()));
  }
}
