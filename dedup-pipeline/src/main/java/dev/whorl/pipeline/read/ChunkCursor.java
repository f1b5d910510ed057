package dev.whorl.pipeline.read;

import dev.whorl.device.DamagedException;
import dev.whorl.pipeline.content.Content;
import org.jspecify.annotations.Nullable;

/** Walks the chunks of a content in order, holding one chunk of each recipe above them. */
public final class ChunkCursor {
  /** A recipe's own length is not recorded. */
  private static final long UNKNOWN = -1;

  private final ChunkSource source;
  private final long size;
  private final byte[] inline;
  private final @Nullable ContentInputStream recipe;
  private final byte[] entry = new byte[Content.ENTRY_BYTES];
  private int inlineAt;
  private long seen;

  private ChunkCursor(byte[] inline, int depth, long size, ChunkSource source) {
    this.inline = inline;
    this.size = size;
    this.source = source;
    recipe =
        depth == 0
            ? null
            : new ContentInputStream(new ChunkCursor(inline, depth - 1, UNKNOWN, source), source);
  }

  /** The chunks of one of a content's {@link Content#parts}. */
  public static ChunkCursor of(Content content, ChunkSource source) {
    if (content.woven() != null) {
      throw new IllegalArgumentException(content + " has no chunks of its own");
    }
    return new ChunkCursor(content.entries(), content.depth(), content.size(), source);
  }

  /**
   * The next chunk, or null after the last.
   *
   * @throws DamagedException if it is lost, or its recipe is
   */
  public @Nullable Chunk next() {
    return advance() ? find() : null;
  }

  /** Moves to the next chunk without looking for it, and returns whether there is one. */
  public boolean advance() {
    boolean more = readEntry();
    seen += more ? source.lengthOf(entry) : 0;
    if (size != UNKNOWN && (more ? seen > size : seen != size)) {
      throw source.malformed();
    }
    return more;
  }

  /** The chunk that {@link #advance} has moved to. */
  public Chunk find() {
    return source.find(entry);
  }

  /** Its entry in the recipe, in an array that is reused. */
  byte[] entry() {
    return entry;
  }

  private boolean readEntry() {
    if (recipe == null) {
      if (inlineAt == inline.length) {
        return false;
      }
      System.arraycopy(inline, inlineAt, entry, 0, entry.length);
      inlineAt += entry.length;
      return true;
    }
    for (int filled = 0; filled < entry.length; ) {
      int count = recipe.read(entry, filled, entry.length - filled);
      if (count < 0) {
        if (filled > 0) {
          throw source.malformed();
        }
        return false;
      }
      filled += count;
    }
    return true;
  }
}
