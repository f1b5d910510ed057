package dev.whorl.pipeline.prune;

import dev.whorl.device.StorageException;
import dev.whorl.device.io.Disk;
import dev.whorl.device.io.DiskFile;
import dev.whorl.device.io.Failures;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/**
 * A growing array of ints that keeps a budget of pages in memory, and spills the others to an
 * unlinked file. Pages are evicted by the CLOCK policy, and checked against a checksum when they
 * are read back.
 *
 * <p>If the file cannot be written, pages stay in memory beyond the budget. They lie outside the
 * heap, so that its limit does not stop a prune on a full disk. One thread at a time may use it.
 */
final class PagedInts implements AutoCloseable {
  private static final int PAGE_SHIFT = 10;
  private static final int PAGE_INTS = 1 << PAGE_SHIFT;
  private static final int PAGE_BYTES = PAGE_INTS * Integer.BYTES;

  private static final class Frame {
    final ByteBuffer bytes;
    int page;
    boolean referenced;
    boolean dirty;

    Frame(ByteBuffer bytes) {
      this.bytes = bytes;
    }
  }

  private final MarkSpace space;
  private final Arena arena = Arena.ofShared();
  private final List<Frame> frames = new ArrayList<>();
  private final BitSet spilled = new BitSet();

  // By page number.
  private @Nullable Frame[] resident = new Frame[0];
  private int[] checksums = new int[0];

  private long length;
  private int hand;
  private @Nullable DiskFile file;

  /** Why nothing more is spilled. */
  private @Nullable StorageException refusal;

  PagedInts(MarkSpace space) {
    this.space = space;
  }

  /** Appends zeros, and returns the position of the first. */
  long allocate(long count) {
    length += count;
    int pages = Math.toIntExact(Math.ceilDiv(length, PAGE_INTS));
    if (pages > resident.length) {
      resident = Arrays.copyOf(resident, pages + pages / 2);
      checksums = Arrays.copyOf(checksums, resident.length);
    }
    return length - count;
  }

  int get(long position) {
    return frameAt(position).bytes.getInt(offsetOf(position));
  }

  void set(long position, int value) {
    Frame frame = frameAt(position);
    frame.dirty = true;
    frame.bytes.putInt(offsetOf(position), value);
  }

  private static int offsetOf(long position) {
    return ((int) position & (PAGE_INTS - 1)) * Integer.BYTES;
  }

  private Frame frameAt(long position) {
    int page = (int) (position >>> PAGE_SHIFT);
    Frame frame = resident[page];
    if (frame == null) {
      frame = load(page);
    }
    frame.referenced = true;
    return frame;
  }

  private Frame load(int page) {
    Frame frame = freeFrame();
    if (spilled.get(page)) {
      Objects.requireNonNull(file).read(frame.bytes.clear(), (long) page * PAGE_BYTES);
      if (checksumOf(frame) != checksums[page]) {
        throw new StorageException(
            "prune's temporary file in " + space.folder() + " did not keep what was written to it");
      }
    } else {
      for (int at = 0; at < PAGE_BYTES; at += Long.BYTES) {
        frame.bytes.putLong(at, 0);
      }
    }
    frame.page = page;
    resident[page] = frame;
    return frame;
  }

  private Frame freeFrame() {
    while (refusal == null && frames.size() >= budgetPages()) {
      hand = (hand + 1) % frames.size();
      Frame frame = frames.get(hand);
      if (frame.referenced) {
        frame.referenced = false;
      } else if (!frame.dirty || spill(frame)) {
        // After a failed read a frame still names its former page, which another may hold by now.
        if (frame.equals(resident[frame.page])) {
          resident[frame.page] = null;
        }
        return frame;
      }
    }
    frames.add(
        new Frame(
            arena.allocate(PAGE_BYTES, Long.BYTES).asByteBuffer().order(ByteOrder.nativeOrder())));
    return frames.getLast();
  }

  private long budgetPages() {
    return Math.max(1, space.memoryBytes() / PAGE_BYTES);
  }

  private boolean spill(Frame frame) {
    try {
      file().write(frame.bytes.clear(), (long) frame.page * PAGE_BYTES);
    } catch (StorageException e) {
      refusal = e;
      return false;
    }
    checksums[frame.page] = checksumOf(frame);
    spilled.set(frame.page);
    frame.dirty = false;
    return true;
  }

  private DiskFile file() {
    if (file == null) {
      Path path = createPrivateFile();
      try {
        file = space.disk().open(path, Disk.Access.CREATE);
      } finally {
        space.disk().delete(path);
      }
    }
    return file;
  }

  /** Offsets tell the sizes of chunks, which an encrypted repository hides. */
  private Path createPrivateFile() {
    try {
      return Files.createTempFile(space.folder(), "whorl-marks-", "");
    } catch (IOException e) {
      throw Failures.of("make a temporary file in", space.folder(), e);
    }
  }

  private static int checksumOf(Frame frame) {
    CRC32C checksum = new CRC32C();
    checksum.update(frame.bytes.clear());
    return (int) checksum.getValue();
  }

  /** Moves all pages into memory for good, and returns whether that has freed disk space. */
  boolean vacateDisk(StorageException reason) {
    DiskFile open = file;
    if (open == null) {
      return false;
    }
    refusal = reason;
    spilled.stream().forEach(page -> frameAt((long) page << PAGE_SHIFT));
    spilled.clear();
    file = null;
    open.close();
    return true;
  }

  /** For the user, if it has taken more memory than its budget. */
  Optional<String> warning() {
    return Optional.ofNullable(refusal)
        .filter(_ -> frames.size() > budgetPages())
        .map(
            cause ->
                "prune kept "
                    + Math.ceilDiv((long) frames.size() * PAGE_BYTES, 1 << 20)
                    + " MiB of marks in memory, since it could not keep them in "
                    + space.folder()
                    + " ("
                    + cause.getMessage()
                    + ")");
  }

  @Override
  public void close() {
    try (arena;
        DiskFile _ = file) {
      file = null;
    }
  }
}
