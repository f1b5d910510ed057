package dev.whorl.pipeline.write;

import dev.whorl.pipeline.content.Content;
import java.util.Arrays;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Collects the chunks of one stream into its {@link Content}. Once they are too many to stay inline
 * they become a metadata stream, which has a builder of its own, and so on.
 */
final class RecipeBuilder {
  private final Supplier<ContentWriter.Builder> metadata;
  private final byte[] inline = new byte[Content.INLINE_ENTRIES * Content.ENTRY_BYTES];
  private int inlineBytes;
  private long size;
  private boolean outgrown;

  /** It serves one stream after another, which spares each file a buffer. */
  private ContentWriter.@Nullable Builder recipe;

  RecipeBuilder(Supplier<ContentWriter.Builder> metadata) {
    this.metadata = metadata;
  }

  /** Adds the entry at {@code at}, whose chunk has {@code length} bytes. */
  void add(byte[] entries, int at, int length) {
    size += length;
    if (inlineBytes < inline.length) {
      System.arraycopy(entries, at, inline, inlineBytes, Content.ENTRY_BYTES);
      inlineBytes += Content.ENTRY_BYTES;
      return;
    }
    if (recipe == null) {
      recipe = metadata.get();
    }
    if (!outgrown) {
      outgrown = true;
      recipe.write(inline, 0, inline.length);
    }
    recipe.write(entries, at, Content.ENTRY_BYTES);
  }

  /** Ends the stream. What is added afterwards begins another. */
  Content finish() {
    Content content;
    if (recipe == null || !outgrown) {
      content = new Content(size, 0, Arrays.copyOf(inline, inlineBytes));
    } else {
      Content stored = recipe.finish();
      content = new Content(size, stored.depth() + 1, stored.entries());
    }
    outgrown = false;
    inlineBytes = 0;
    size = 0;
    return content;
  }
}
