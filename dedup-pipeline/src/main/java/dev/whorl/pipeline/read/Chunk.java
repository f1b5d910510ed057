package dev.whorl.pipeline.read;

import dev.whorl.pipeline.catalog.Place;
import dev.whorl.pipeline.chunk.Fingerprints;
import dev.whorl.pipeline.container.Containers;

/** A chunk that a recipe names, and where the catalogue says that it lies. */
public final class Chunk {
  private final byte[] fingerprint;
  private final int length;
  private final Place place;

  public Chunk(byte[] fingerprint, int length, Place place) {
    this.fingerprint = fingerprint;
    this.length = length;
    this.place = place;
  }

  public byte[] fingerprint() {
    return fingerprint;
  }

  public int length() {
    return length;
  }

  public Place place() {
    return place;
  }

  /** Checks that the chunk lies where it should in its region, which has {@code regionBytes}. */
  public void verify(
      byte[] region, int regionBytes, Fingerprints fingerprints, Containers containers) {
    if (length > regionBytes - place.offset()
        || !fingerprints.matches(region, place.offset(), length, fingerprint, 0)) {
      throw containers.mismatch(place.container(), fingerprint);
    }
  }
}
