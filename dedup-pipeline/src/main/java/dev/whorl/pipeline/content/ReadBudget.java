package dev.whorl.pipeline.content;

/** The memory that one {@link ContentReader} may hold. */
public final class ReadBudget {
  public static final long DEFAULT_BYTES = 64 << 20;

  private final long bytes;

  public ReadBudget(long bytes) {
    this.bytes = bytes;
  }

  public long bytes() {
    return bytes;
  }
}
