package dev.whorl.pmindex;

import dev.whorl.device.StorageException;
import dev.whorl.index.checkpoint.RebuildNeeded;
import dev.whorl.index.log.FullDisk;
import dev.whorl.index.store.TableContext;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The fast layout: a copy of each whole record, where a hit finds it in one access. The copies
 * never change. Keys that came later are found through the shards, until the background makes the
 * copies anew, a file at a time. It does so when writes pause, or when many hits are taking the
 * slow way.
 *
 * <p>No checkpoint names these files, and none is needed for a right answer.
 */
final class RecordTable implements AutoCloseable {
  /** Shards of fewer keys, and their log, stay in the processor's cache anyway. */
  static final int MIN_KEYS = 1 << 13;

  /** Replacing a file needs room for it twice, so there are up to 2^6 of them. */
  static final int MAX_FILE_BITS = 6;

  static final int MIN_PARTS_PER_FILE_BITS = 3;

  /** One slow hit in so many is counted, so that readers seldom write to one cache line. */
  private static final int SLOW_HIT_SAMPLING = 64;

  private final TableContext context;
  private final RecordCopier copier;
  private final AtomicLong slowHits = new AtomicLong();
  private List<RecordFile> files = List.of();
  private @Nullable RecordPart[] parts = new RecordPart[1];
  private long absorbed;

  /** The position below which all hashes have their copies. */
  private long covered;

  // The pass that is under way, if nextPart is not 0 or there is a builder.
  private RecordFile.@Nullable Builder builder;
  private int depth;
  private int nextPart;
  private long copiedBelow;

  @SuppressWarnings("unused")
  private long sink;

  RecordTable(TableContext context, RecordCopier copier) {
    this.context = context;
    this.copier = copier;
    List<RecordFile> found = new ArrayList<>();
    try {
      for (String suffix : context.suffixes(RecordFile.SUFFIXES)) {
        try {
          found.add(new RecordFile(context, context.path(suffix)));
        } catch (RebuildNeeded | StorageException e) {
          // A reader does without a file that is newer than its log, or has just been deleted.
          if (!context.readOnly()) {
            throw e;
          }
        }
      }
      found.sort(Comparator.comparingLong(file -> file.records));
      use(found);
    } catch (RuntimeException e) {
      found.forEach(RecordFile::close);
      throw e;
    }
  }

  /** By hash prefix, as they are now. */
  @Nullable RecordPart[] parts() {
    return parts;
  }

  List<RecordFile> files() {
    return files;
  }

  /** Tells that the shards have all entries below a position. */
  void absorbed(long position) {
    absorbed = position;
  }

  /** Tells that a hit was not found here. Any thread may call this. */
  void noteSlowHit(long hash) {
    if ((hash & (SLOW_HIT_SAMPLING - 1)) == 0) {
      slowHits.addAndGet(SLOW_HIT_SAMPLING);
    }
  }

  /** Copies one part if that is due, and returns whether it was. */
  boolean maintain(boolean idle) {
    if (!isDue(idle)) {
      return false;
    }
    try {
      RecordFile.Builder file = builder != null ? builder : begin();
      file.add(copier.copy((long) nextPart << 1 << ~depth, depth, copiedBelow));
      nextPart = (nextPart + 1) % (1 << depth);
      if (file.isFull()) {
        RecordFile fresh = file.install();
        endFile();
        use(Stream.concat(files.stream(), Stream.of(fresh)).toList());
        sink = fresh.touch();
      }
    } catch (RuntimeException | Error e) {
      nextPart = 0;
      endFile();
      throw e;
    }
    return true;
  }

  private boolean isDue(boolean idle) {
    long keys = context.liveEntries();
    boolean demanded = slowHits.get() > keys / 16;
    if (builder != null || nextPart != 0) {
      return idle || demanded;
    }
    long uncopied = absorbed - covered;
    return context.log().identity().fast()
        && keys >= MIN_KEYS
        && (idle ? uncopied > keys / 16 : demanded && uncopied > keys / 3);
  }

  private RecordFile.Builder begin() {
    if (nextPart == 0) {
      depth = copier.depth();
    }
    int fileBits = Math.clamp(depth - MIN_PARTS_PER_FILE_BITS, 0, MAX_FILE_BITS);
    // Copies are optional, so they leave the log some room.
    FullDisk.require(
        context.disk(),
        context.path(".records"),
        2 * copier.bytesFor(context.liveEntries() >> fileBits)
            + copier.bytesFor(Math.max(0, absorbed - covered)) / 2);
    copiedBelow = absorbed;
    RecordFile.Builder fresh =
        new RecordFile.Builder(context, copiedBelow, depth, nextPart, 1 << (depth - fileBits));
    builder = fresh;
    return fresh;
  }

  private void endFile() {
    try (RecordFile.Builder _ = builder) {
      builder = null;
    }
    if (nextPart == 0) {
      slowHits.set(0);
      copier.rest();
    }
  }

  /**
   * Gives each prefix to the last file that has it, and deletes the files that are left with none.
   */
  private void use(List<RecordFile> all) {
    int bits = all.stream().mapToInt(file -> file.depth).max().orElse(0);
    @Nullable RecordPart[] byPrefix = new RecordPart[1 << bits];
    @Nullable RecordFile[] owners = new RecordFile[byPrefix.length];
    for (RecordFile file : all) {
      int span = 1 << (bits - file.depth);
      for (int i = 0; i < file.parts.size(); i++) {
        Arrays.fill(
            byPrefix,
            (file.firstPart + i) * span,
            (file.firstPart + i + 1) * span,
            file.parts.get(i));
      }
      Arrays.fill(owners, file.firstPart * span, (file.firstPart + file.parts.size()) * span, file);
    }
    Set<@Nullable RecordFile> used = new HashSet<>();
    for (RecordFile owner : owners) {
      used.add(owner);
    }
    parts = byPrefix;
    files = all.stream().filter(used::contains).toList();
    covered =
        used.contains(null) ? 0 : files.stream().mapToLong(file -> file.records).min().orElse(0);
    for (RecordFile file : all) {
      if (!used.contains(file)) {
        context.background().retire(file::close);
        context.disk().delete(file.path);
      }
    }
  }

  @Override
  public void close() {
    try (RecordFile.Builder _ = builder) {
      files.forEach(RecordFile::close);
    }
  }
}
