package dev.whorl.pipeline.content;

import dev.whorl.device.DamagedException;
import dev.whorl.pipeline.catalog.Catalog;
import dev.whorl.pipeline.catalog.Place;
import java.io.InputStream;
import java.util.function.Consumer;

/**
 * Tells a listener of every chunk that some contents need, those of their recipes too. One thread
 * at a time may use it.
 */
public final class Survey {
  private final ChunkSource source;

  Survey(Catalog.Finder finder, RegionCache cache, String repository, Consumer<Chunk> listener) {
    source =
        new ChunkSource(
            (fingerprint, length) -> {
              Place place = finder.find(fingerprint);
              listener.accept(new Chunk(fingerprint, length, place));
              return place;
            },
            cache,
            repository);
  }

  /** As {@link ContentStore#read}. The listener hears of each chunk as it is reached. */
  public InputStream read(Content content) {
    return new ContentInputStream(ChunkCursor.of(content, source), source);
  }

  /**
   * Goes through a content without reading its own chunks, and past those that are lost.
   *
   * @throws DamagedException at the end if a chunk is lost, or at once if a recipe is
   */
  public void visit(Content content) {
    ChunkCursor cursor = ChunkCursor.of(content, source);
    DamagedException firstLoss = null;
    while (cursor.advance()) {
      try {
        cursor.find();
      } catch (DamagedException e) {
        firstLoss = firstLoss == null ? e : firstLoss;
      }
    }
    if (firstLoss != null) {
      throw firstLoss;
    }
  }
}
