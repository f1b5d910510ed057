package dev.whorl.index.lookup;

/** What all lazy lookups of an index have in common. */
public record LazySettings(
    int keyBytes, int ringSize, int bucketThreshold, Counts counts, boolean timed) {}
