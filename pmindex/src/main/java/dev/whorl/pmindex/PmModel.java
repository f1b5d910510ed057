package dev.whorl.pmindex;

import dev.whorl.index.calibration.DeviceProfile;
import dev.whorl.index.calibration.Scenario;
import dev.whorl.index.calibration.TableEstimate;
import dev.whorl.index.memtable.Memtable;

/** Forecasts a {@link PmTable} from the shards and the record table that it would have. */
final class PmModel {
  /** The share of keys that find no slot in the record table. */
  private static final double UNCOPIED = 1 / 40.0;

  /** A shard's filter sets so many bits of one word. */
  private static final int FILTER_PROBES = 3;

  private PmModel() {}

  static TableEstimate estimate(Scenario scenario, long memoryBytes) {
    long keys = scenario.keys();
    if (keys > Slots.MAX_POSITION) {
      throw new IllegalArgumentException(
          "the pm store holds at most " + Slots.MAX_POSITION + " keys, not " + keys);
    }
    // Hashes are even, so all shards split at about the same size.
    int depth = Long.SIZE - Long.numberOfLeadingZeros((keys - 1) / SlotWriter.SPLIT_FILL);
    long shards = 1L << depth;
    // The header, and the extents of split shards, which are reused only after a checkpoint.
    long spareExtents = 1 + Math.min(shards - 1, 5 + shards / 16);
    long shardBytes = (shards + spareExtents) * Slots.SHARD_BYTES;

    boolean copied = scenario.fast() && keys >= RecordTable.MIN_KEYS;
    int slotBytes = scenario.keyBytes() + 2 * Long.BYTES;
    long copyBytes = copied ? (long) (keys * RecordCopier.SLOTS_PER_KEY * slotBytes) : 0;
    int fileBits =
        Math.clamp(depth - RecordTable.MIN_PARTS_PER_FILE_BITS, 0, RecordTable.MAX_FILE_BITS);

    long filters = Math.min(shards, memoryBytes / 2 / ShardFilters.FILTER_BYTES);
    double filtered = (double) filters / shards;
    double keysPerWord = (double) keys / shards / ShardFilters.FILTER_BYTES * Long.BYTES;
    double missReads =
        1 - filtered * (1 - Scenario.falsePositives(keysPerWord, Long.SIZE, FILTER_PROBES));

    DeviceProfile log = scenario.devices().log();
    DeviceProfile table = scenario.devices().table();
    double slowHits = copied ? UNCOPIED : 1;
    double tableReads = (copied ? 1 : 0) + slowHits;
    double lineBytes = Slots.BUCKET_BYTES;
    // The accesses of a batch overlap, which leaves the time to move their cache lines.
    double batchedMicros =
        Scenario.transferMicros(
                table,
                (copied ? RecordPart.WINDOW / 2.0 * slotBytes : 0) + slowHits * 2 * lineBytes)
            + Scenario.transferMicros(log, slowHits * lineBytes);
    double missMicros = scenario.processorMicros(filtered) + missReads * table.readMicros();
    // A new key is looked up, and then gets its slot and its filter bits. A shard is written as
    // zeros, as empty slots and at its split, and all earlier shards together are as large again.
    double loadMicros =
        missMicros
            + table.readMicros()
            + filtered * table.dramMicros()
            + scenario.logMicrosPerKey()
            + Scenario.transferMicros(table, 5.0 * shards * Slots.SHARD_BYTES / keys);
    return new TableEstimate(
        filters * ShardFilters.FILTER_BYTES
            + 2
                * Math.min(keys, MappedStore.memtableEntries(memoryBytes))
                * Memtable.BYTES_PER_ENTRY,
        shardBytes + copyBytes,
        // A file of copies is replaced only where there is room for it twice.
        shardBytes + copyBytes + 2 * (copyBytes >> fileBits),
        filters == shards,
        scenario.fast(),
        tableReads + slowHits,
        missReads,
        new TableEstimate.Times(
            loadMicros,
            scenario.processorMicros(0)
                + tableReads * table.readMicros()
                + slowHits * log.readMicros(),
            scenario.processorMicros(0) + batchedMicros,
            missMicros));
  }
}
