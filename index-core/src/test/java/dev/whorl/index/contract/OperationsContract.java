package dev.whorl.index.contract;

/**
 * The tests of readers, copies, repairs and statistics for a store that shares its table with
 * readers, does all its I/O through a {@code Disk}, and was in release 0.1.0.
 */
public abstract class OperationsContract extends AnyStoreOperationsContract
    implements SharedTableContract, InterruptedOperationsContract, FirstReleaseOperationsContract {}
