package dev.whorl.pipeline.backup;

import dev.whorl.pipeline.Problem;
import dev.whorl.pipeline.content.ContentWriter;
import dev.whorl.pipeline.fs.AttributeReader;
import dev.whorl.pipeline.fs.BulkInput;
import dev.whorl.pipeline.fs.OpenFile;
import dev.whorl.pipeline.fs.Status;
import dev.whorl.pipeline.fs.Trail;
import dev.whorl.pipeline.report.Reporter;
import dev.whorl.pipeline.tree.Attribute;
import dev.whorl.pipeline.tree.Holes;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** Reads files into the writer, and the attributes of anything. */
final class SourceReader {
  private static final int HOLES_IN_MEMORY = 4096;

  private final ContentWriter writer;
  private final Reporter reporter;
  private final Settling settling;
  private final HardLinks links = new HardLinks();

  SourceReader(ContentWriter writer, Reporter reporter, Settling settling) {
    this.writer = writer;
    this.reporter = reporter;
    this.settling = settling;
  }

  /** Reads a regular file, of which {@code opened} was taken just now. */
  ReadFile read(OpenFile file, OpenFile.Footprint opened, Trail trail) throws IOException {
    ReadFile linked = links.find(opened.status());
    if (linked != null) {
      reporter.advance(0, linked.status().size());
      return linked;
    }
    OpenFile.Footprint footprint = settling.await(opened.status()) ? file.footprint() : opened;
    Status before = footprint.status();
    boolean settled = settling.isSettled(before);
    ContentWriter.Pending content;
    Holes holes = Holes.NONE;
    if (footprint.isThin() && file.hasHoleWithin(before.size())) {
      try (HoleLog log = new HoleLog(HOLES_IN_MEMORY)) {
        content =
            writer.write(new CountedInput(new SparseInput(file, before.size(), log), reporter));
        holes = log.store(writer);
      }
      reporter.advance(0, holes.bytes());
    } else {
      content = writer.write(new CountedInput(file.input(before.size()), reporter));
    }
    boolean unchanged = file.status().isUnchangedSince(before);
    if (!unchanged) {
      reporter.problem(Problem.Kind.CHANGED, trail, trail + " changed while it was being read");
    }
    // Only now, because asking for them gives a file of sysfs new times.
    Optional<List<Attribute>> attributes = attributes(AttributeReader.of(file), trail);
    if (!settled || !unchanged || attributes.isEmpty()) {
      return new ReadFile(
          before.withChanged(Settling.UNSETTLED), content, holes, attributes.orElse(List.of()));
    }
    ReadFile read = new ReadFile(before, content, holes, attributes.get());
    if (!before.changed().equals(Settling.UNSETTLED)) {
      links.remember(read);
    }
    return read;
  }

  /** Writes a file that has been read already. */
  ReadFile take(Fetched.Whole file) throws IOException {
    ByteBuffer bytes = file.bytes();
    InputStream input =
        new BulkInput() {
          @Override
          public int read(byte[] into, int offset, int length) {
            if (!bytes.hasRemaining()) {
              return -1;
            }
            int count = Math.min(length, bytes.remaining());
            bytes.get(into, offset, count);
            return count;
          }
        };
    return new ReadFile(
        file.status(),
        writer.write(new CountedInput(input, reporter)),
        Holes.NONE,
        file.attributes());
  }

  /** The attributes; empty if they cannot be read, which is reported. */
  Optional<List<Attribute>> attributes(AttributeReader reader, Trail trail) {
    try {
      return Optional.of(readAll(reader));
    } catch (IOException e) {
      reporter.problem(
          Problem.Kind.UNREADABLE,
          trail,
          "cannot read the extended attributes of " + trail + ": " + e.getMessage());
      return Optional.empty();
    }
  }

  static List<Attribute> readAll(AttributeReader reader) throws IOException {
    List<Attribute> attributes = new ArrayList<>();
    long bytes = 0;
    for (byte[] name : reader.names()) {
      byte[] value = reader.value(name);
      if (value != null) {
        attributes.add(new Attribute(name, value));
        bytes += name.length + value.length;
      }
      if (bytes > Attribute.MAX_TOTAL_BYTES) {
        throw new IOException(
            "they are over the limit of " + (Attribute.MAX_TOTAL_BYTES >> 20) + " MiB");
      }
    }
    return attributes.isEmpty() ? List.of() : attributes;
  }
}
