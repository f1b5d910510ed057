package dev.whorl.index;

import dev.whorl.index.log.LogLayout;
import java.nio.file.Path;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** How to open an index. Immutable: each {@code with} method returns a changed copy. */
public final class IndexOptions {
  private static final long MIN_MEMORY_BYTES = 256 << 10;
  private static final IndexOptions DEFAULTS = new IndexOptions();

  private int fingerprintBytes;
  private int payloadBytes;
  private long memoryBytes = 64 << 20;
  private Store store = Store.AUTO;
  private Layout layout = Layout.AUTO;
  private Lookup lookup = Lookup.AUTO;

  private int ringSize;
  private int bucketThreshold;
  private boolean stageTimes;
  private @Nullable Path tableDirectory;
  private boolean readOnly;

  private IndexOptions() {}

  /** 64 MiB of memory, and all else automatic. */
  public static IndexOptions defaults() {
    return DEFAULTS;
  }

  /**
   * Sets the length of a fingerprint, 16 to 64. By default an existing index keeps its own, and a
   * new one takes 32.
   */
  public IndexOptions withFingerprintBytes(int bytes) {
    require(bytes >= 16 && bytes <= 64, "a fingerprint has 16 to 64 bytes, not " + bytes);
    IndexOptions changed = copy();
    changed.fingerprintBytes = bytes;
    return changed;
  }

  /**
   * Gives each entry of a new index a payload of 1 to 56 bytes beside its value. By default an
   * existing index keeps its own length, and a new one has no payloads.
   */
  public IndexOptions withPayloadBytes(int bytes) {
    require(
        bytes >= 1 && bytes <= LogLayout.MAX_PAYLOAD_BYTES,
        "a payload has 1 to 56 bytes, not " + bytes);
    IndexOptions changed = copy();
    changed.payloadBytes = bytes;
    return changed;
  }

  /**
   * Bounds filter, cache and buffers together. At least 256 KiB; memory is taken as it is needed,
   * and off the heap but for bookkeeping and up to 8 MiB of waiting fingerprints.
   */
  public IndexOptions withMemoryBytes(long bytes) {
    require(
        bytes >= MIN_MEMORY_BYTES,
        "an index needs at least 256 KiB of memory, not " + bytes + " bytes");
    IndexOptions changed = copy();
    changed.memoryBytes = bytes;
    return changed;
  }

  /** Sets the store of a new index. An existing index with another store is refused. */
  public IndexOptions withStore(Store store) {
    IndexOptions changed = copy();
    changed.store = Objects.requireNonNull(store);
    return changed;
  }

  /**
   * Sets the layout of a new {@link Store#PM} index. An existing one with another layout is
   * refused.
   */
  public IndexOptions withLayout(Layout layout) {
    IndexOptions changed = copy();
    changed.layout = Objects.requireNonNull(layout);
    return changed;
  }

  /**
   * Keeps the table and the filter in a directory on another, faster device than the log. It must
   * be missing, empty or this index's. The index remembers it, so later openings need no option.
   *
   * <p>All that lies there is rebuilt from the log if it is lost. Naming another directory moves
   * the table by rebuilding it, and naming the index's own brings it back beside the log.
   */
  public IndexOptions withTableDirectory(Path directory) {
    IndexOptions changed = copy();
    changed.tableDirectory = Objects.requireNonNull(directory);
    return changed;
  }

  /**
   * Opens an existing index for reading only: beside its writer, from any process, or on read-only
   * media. It takes no lock and writes nothing. It sees at least all that was synced when it
   * opened, and {@link FingerprintIndex#refresh} catches up. Calls that would change the index
   * throw {@link UnsupportedOperationException}.
   *
   * <p>Each record that the writer's table lacks takes 14 bytes of memory beyond the budget. That
   * is every record if the table is missing or damaged, or in an optional store.
   */
  public IndexOptions withReadOnly(boolean readOnly) {
    IndexOptions changed = copy();
    changed.readOnly = readOnly;
    return changed;
  }

  /** Sets the lookup of streams. */
  public IndexOptions withLookup(Lookup lookup) {
    IndexOptions changed = copy();
    changed.lookup = Objects.requireNonNull(lookup);
    return changed;
  }

  /**
   * Sets how many consecutive fingerprints make a locality ring under lazy lookup, 1 to 65,536. By
   * default it follows the device.
   */
  public IndexOptions withRingSize(int ringSize) {
    require(
        ringSize >= 1 && ringSize <= 65_536, "a ring has 1 to 65536 fingerprints, not " + ringSize);
    IndexOptions changed = copy();
    changed.ringSize = ringSize;
    return changed;
  }

  /**
   * Sets how many waiting fingerprints make lazy lookup read their bucket, 1 to 256. By default it
   * follows the device.
   */
  public IndexOptions withBucketThreshold(int bucketThreshold) {
    require(
        bucketThreshold >= 1 && bucketThreshold <= 256,
        "a bucket threshold is 1 to 256, not " + bucketThreshold);
    IndexOptions changed = copy();
    changed.bucketThreshold = bucketThreshold;
    return changed;
  }

  /**
   * Sets whether streams and changes time each stage of their lookups, for {@link
   * IndexStatistics#time}. That slows them.
   */
  public IndexOptions withStageTimes(boolean stageTimes) {
    IndexOptions changed = copy();
    changed.stageTimes = stageTimes;
    return changed;
  }

  /** The length of a fingerprint, or 0 if none was set. */
  public int fingerprintBytes() {
    return fingerprintBytes;
  }

  /** The length of a payload, or 0 if none was set. */
  public int payloadBytes() {
    return payloadBytes;
  }

  /** The memory budget. */
  public long memoryBytes() {
    return memoryBytes;
  }

  /** The store asked for. */
  public Store store() {
    return store;
  }

  /** The layout asked for. */
  public Layout layout() {
    return layout;
  }

  /** The table directory asked for, if any. */
  public Optional<Path> tableDirectory() {
    return Optional.ofNullable(tableDirectory);
  }

  /** Whether the index is opened for reading only. */
  public boolean readOnly() {
    return readOnly;
  }

  /** The lookup asked for. */
  public Lookup lookup() {
    return lookup;
  }

  /** The ring size, or 0 if none was set. */
  public int ringSize() {
    return ringSize;
  }

  /** The bucket threshold, or 0 if none was set. */
  public int bucketThreshold() {
    return bucketThreshold;
  }

  /** Whether stages are timed. */
  public boolean stageTimes() {
    return stageTimes;
  }

  private IndexOptions copy() {
    IndexOptions copy = new IndexOptions();
    copy.fingerprintBytes = fingerprintBytes;
    copy.payloadBytes = payloadBytes;
    copy.memoryBytes = memoryBytes;
    copy.store = store;
    copy.layout = layout;
    copy.lookup = lookup;
    copy.ringSize = ringSize;
    copy.bucketThreshold = bucketThreshold;
    copy.stageTimes = stageTimes;
    copy.readOnly = readOnly;
    copy.tableDirectory = tableDirectory;
    return copy;
  }

  private static void require(boolean holds, String otherwise) {
    if (!holds) {
      throw new IllegalArgumentException(otherwise);
    }
  }
}
