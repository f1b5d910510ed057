package dev.whorl.pipeline.read;

import dev.whorl.pipeline.content.Content;
import dev.whorl.pipeline.report.Reporter;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * Reads ranges of one level of a plain content. Its recipe is the level above, which is read by
 * range too.
 *
 * <p>An entry has its chunk's length, but not the length of the data under that chunk. So an offset
 * is found by adding up entries, forwards or backwards, from the nearest one whose offset is known:
 * the first, the last, the current one, or one in the {@link SeekTable}. The subtrees of the recipe
 * before that one are not read, and no chunk that is passed over is looked up.
 */
public final class RecipeRanges implements RangeReader {
  /** A recipe's own length is not recorded. */
  private static final long UNKNOWN = -1;

  /** The top of a recipe, which the reference itself holds. */
  private static final class Inline implements RangeReader {
    private final byte[] entries;
    private final ChunkSource source;

    Inline(byte[] entries, ChunkSource source) {
      this.entries = entries;
      this.source = source;
    }

    @Override
    public long size() {
      return entries.length;
    }

    @Override
    public void read(long position, ByteBuffer into) {
      if (into.remaining() > entries.length - position) {
        throw source.malformed();
      }
      into.put(entries, (int) position, into.remaining());
    }
  }

  private final RangeReader recipe;
  private final ChunkSource source;
  private final SeekTable table = new SeekTable();
  private final byte[] entry = new byte[Content.ENTRY_BYTES];
  private long size;

  // The current entry, and the offset of its chunk.
  private long index;
  private long start;

  /** The bytes of that chunk, if they have been read. */
  private byte @Nullable [] chunk;

  private RecipeRanges(
      byte[] inline, int depth, long size, ChunkSource source, ChunkSource recipes) {
    this.size = size;
    this.source = source;
    recipe =
        depth == 0
            ? new Inline(inline, recipes)
            : new RecipeRanges(inline, depth - 1, UNKNOWN, recipes, recipes);
  }

  /** Reads a plain content's own chunks from {@code data}, and the rest from {@code recipes}. */
  public static RangeReader of(Content content, ChunkSource data, ChunkSource recipes) {
    return new RecipeRanges(content.entries(), content.depth(), content.size(), data, recipes);
  }

  @Override
  public long size() {
    if (size == UNKNOWN) {
      for (long count = entryCount(); index < count; ) {
        moveTo(index + 1, start + readEntry(index));
      }
      size = start;
    }
    return size;
  }

  @Override
  public void read(long position, ByteBuffer into) {
    if (size != UNKNOWN && into.remaining() > size - position) {
      throw source.malformed();
    }
    for (long at = position; into.hasRemaining(); ) {
      byte[] bytes = chunk;
      if (bytes == null || at < start || at >= start + bytes.length) {
        Reporter.checkInterrupt();
        seek(at);
        bytes = source.read(source.find(entry));
        chunk = bytes;
      }
      int count = (int) Math.min(into.remaining(), start + bytes.length - at);
      into.put(bytes, (int) (at - start), count);
      at += count;
    }
  }

  /** Makes the entry current whose chunk holds a position, and reads it. */
  private void seek(long position) {
    jumpNear(position);
    while (start > position) {
      moveTo(index - 1, start - readEntry(index - 1));
    }
    for (int length = readEntry(index); start + length <= position; length = readEntry(index)) {
      moveTo(index + 1, start + length);
    }
  }

  private void jumpNear(long position) {
    SeekTable.Point before = table.floor(position);
    if (position - before.offset() < Math.abs(position - start)) {
      moveTo(before.step(), before.offset());
    }
    SeekTable.Point after = table.higher(position);
    if (after != null && after.offset() - position < Math.abs(position - start)) {
      moveTo(after.step(), after.offset());
    } else if (size != UNKNOWN && size - position < Math.abs(position - start)) {
      moveTo(entryCount(), size);
    }
  }

  private void moveTo(long toIndex, long toStart) {
    if (toStart < 0 || (toIndex == 0) != (toStart == 0) || (size != UNKNOWN && toStart > size)) {
      throw source.malformed();
    }
    index = toIndex;
    start = toStart;
    chunk = null;
    table.offer(index, start, index * Content.ENTRY_BYTES, start);
  }

  private long entryCount() {
    if (recipe.size() % Content.ENTRY_BYTES != 0) {
      throw source.malformed();
    }
    return recipe.size() / Content.ENTRY_BYTES;
  }

  /** Returns the length of the entry's chunk. */
  private int readEntry(long number) {
    recipe.read(number * Content.ENTRY_BYTES, ByteBuffer.wrap(entry));
    return source.lengthOf(entry);
  }
}
