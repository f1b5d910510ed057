package dev.whorl.pipeline.container;

import dev.whorl.device.DamagedException;
import dev.whorl.device.io.Frame;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.List;

/**
 * The outlines of many containers in one file, so that a host catches up in a few reads. It is
 * derived data, and each outline keeps its own seals.
 *
 * <pre>
 *  | frame header | count: 4 | for each: ID: 16, head's length: 4, manifest's length: 4 | each head and manifest |
 * </pre>
 */
final class Summary {
  static final int MAX_OUTLINES = 2048;
  private static final int ENTRY_BYTES = 24;

  /** Enough of a file to hold its list of containers. */
  static final int FRONT_BYTES = Frame.HEADER_BYTES + 4 + MAX_OUTLINES * ENTRY_BYTES;

  /** What the outlines of a full one add up to: those of about 2 GiB of chunks. */
  static final int TARGET_BYTES = 8 << 20;

  /** The target, and the longest outline. */
  static final int MAX_BYTES = 64 << 20;

  private static final Frame FRAME = new Frame("SUMM", 1, "a summary of containers");

  record Entry(ContainerId id, int headBytes, int manifestBytes) {}

  private Summary() {}

  static ByteBuffer encode(List<Outline> outlines) {
    int length =
        Frame.HEADER_BYTES
            + 4
            + outlines.stream().mapToInt(each -> ENTRY_BYTES + each.bytes()).sum();
    ByteBuffer out = ByteBuffer.allocate(length).order(ByteOrder.LITTLE_ENDIAN);
    out.put(FRAME.header()).putInt(outlines.size());
    outlines.forEach(
        each ->
            out.put(each.id().bytes()).putInt(each.head().limit()).putInt(each.manifest().limit()));
    outlines.forEach(each -> out.put(each.head().duplicate()).put(each.manifest().duplicate()));
    return out.flip();
  }

  /** Reads the list at the front, and moves past it. */
  static List<Entry> entries(ByteBuffer file, String name) {
    byte[] header = new byte[Math.min(file.remaining(), Frame.HEADER_BYTES)];
    file.order(ByteOrder.LITTLE_ENDIAN).get(header);
    FRAME.checkHeader(header, name);
    int count = file.remaining() < 4 ? 0 : file.getInt();
    if (count < 1 || count > MAX_OUTLINES || count * ENTRY_BYTES > file.remaining()) {
      throw new DamagedException(name, "its list is cut short or malformed");
    }
    List<Entry> entries = new ArrayList<>();
    while (entries.size() < count) {
      ContainerId id =
          new ContainerId(Long.reverseBytes(file.getLong()), Long.reverseBytes(file.getLong()));
      entries.add(new Entry(id, file.getInt(), file.getInt()));
    }
    return entries;
  }

  static List<Outline> decode(ByteBuffer file, String name) {
    List<Outline> outlines = new ArrayList<>();
    for (Entry entry : entries(file, name)) {
      outlines.add(
          new Outline(
              entry.id, take(file, entry.headBytes, name), take(file, entry.manifestBytes, name)));
    }
    return outlines;
  }

  private static ByteBuffer take(ByteBuffer file, int length, String name) {
    if (length < 0 || length > file.remaining()) {
      throw new DamagedException(name, "it is cut short");
    }
    ByteBuffer part = file.slice(file.position(), length);
    file.position(file.position() + length);
    return part;
  }
}
