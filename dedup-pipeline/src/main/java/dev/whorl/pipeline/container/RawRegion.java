package dev.whorl.pipeline.container;

/** A region that has been checked and decompressed: the start of an array that may be longer. */
@SuppressWarnings("ArrayRecordComponent") // Never compared.
public record RawRegion(byte[] bytes, int length) {}
