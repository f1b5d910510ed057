package dev.whorl.pipeline.backup;

import dev.whorl.pipeline.FileType;
import dev.whorl.pipeline.Problem;
import dev.whorl.pipeline.fs.AttributeReader;
import dev.whorl.pipeline.fs.BulkInput;
import dev.whorl.pipeline.fs.FileSystems;
import dev.whorl.pipeline.fs.OpenFile;
import dev.whorl.pipeline.fs.Status;
import dev.whorl.pipeline.fs.Timestamp;
import dev.whorl.pipeline.fs.Trail;
import dev.whorl.pipeline.report.Reporter;
import dev.whorl.pipeline.tree.Attribute;
import dev.whorl.pipeline.tree.Holes;
import dev.whorl.pipeline.write.ContentWriter;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Reads files into the writer, and the attributes of anything. */
final class SourceReader {
  private static final int HOLES_IN_MEMORY = 4096;
  private static final int READ_WRITE_BITS = 0666;

  private final ContentWriter writer;
  private final Reporter reporter;
  private final ChangeCheck check;
  private final Settling settling;
  private final HardLinks links = new HardLinks();
  private final Map<Long, Boolean> uniqueInodesByDevice = new HashMap<>();
  private long zeroBytes;

  SourceReader(ContentWriter writer, Reporter reporter, ChangeCheck check, Settling settling) {
    this.check = check;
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
    boolean mtimeSettled = !check.usesCtime() && settling.isMtimeSettled(before);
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
    Status after = file.status();
    boolean unchanged = check.isUnchanged(after, before);
    if (!unchanged) {
      reporter.problem(Problem.Kind.CHANGED, trail, trail + " changed while it was being read");
    }
    // Only now, because asking for them gives a file of sysfs new times.
    Optional<List<Attribute>> attributes = attributes(AttributeReader.of(file), trail);
    if (!unchanged || attributes.isEmpty()) {
      return new ReadFile(
          before.withChanged(Settling.UNSETTLED), content, holes, attributes.orElse(List.of()));
    }
    if (!settled
        || !after.changed().equals(before.changed())
        || before.changed().equals(Settling.UNSETTLED)) {
      Timestamp mark = mtimeSettled ? Settling.MTIME_ONLY : Settling.UNSETTLED;
      return new ReadFile(before.withChanged(mark), content, holes, attributes.get());
    }
    ReadFile read = new ReadFile(before, content, holes, attributes.get());
    if (before.links() > 1 && hasUniqueInode(file, before)) {
      links.remember(read);
    }
    return read;
  }

  /** Elsewhere two files can agree in all of their status, and only their bytes tell them apart. */
  private boolean hasUniqueInode(OpenFile file, Status status) {
    return check.usesInode()
        && uniqueInodesByDevice.computeIfAbsent(
            status.device(), _ -> FileSystems.hasUniqueInodes(file));
  }

  /**
   * Reads a device or a pipe to its end, as a regular file with that owner and those permissions.
   * The node's own mtime does not follow its data, so the file gets the present time.
   */
  ReadFile readSpecial(OpenFile file, Status node, Timestamp now) throws IOException {
    Status status =
        new Status(
            FileType.FILE,
            node.mode() & READ_WRITE_BITS,
            node.userId(),
            node.groupId(),
            0,
            now,
            Settling.UNSETTLED,
            0,
            0,
            1,
            0);
    try (HoleLog log = new HoleLog(HOLES_IN_MEMORY)) {
      ZeroSkippingInput input =
          new ZeroSkippingInput(new CountedInput(file.input(Long.MAX_VALUE), reporter), log);
      ContentWriter.Pending content = writer.write(input);
      Holes holes = log.store(writer);
      zeroBytes += holes.bytes();
      return new ReadFile(status.withSize(input.bytesRead()), content, holes, List.of());
    }
  }

  /** The bytes that were read but became holes, and so never reached the writer. */
  long zeroBytes() {
    return zeroBytes;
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
