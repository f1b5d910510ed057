package dev.whorl.pipeline.read;

import dev.whorl.device.DamagedException;
import dev.whorl.pipeline.catalog.Catalog;
import dev.whorl.pipeline.catalog.Place;
import dev.whorl.pipeline.content.Content;
import dev.whorl.pipeline.store.ContentStore;
import java.io.InputStream;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.function.Consumer;

/**
 * Tells a listener of every chunk that some contents need, those of their recipes too. One thread
 * at a time may use it.
 */
public final class Survey {
  private final ChunkSource source;

  public Survey(
      Catalog.Finder finder, RegionCache cache, String repository, Consumer<Chunk> listener) {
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
    return ContentInputStream.of(content, source);
  }

  /**
   * Goes through a content without reading its own chunks, and past those that are lost.
   *
   * @throws DamagedException at the end, if a chunk or a recipe is lost
   */
  public void visit(Content content) {
    Deque<DamagedException> firstLoss = new ArrayDeque<>(1);
    for (Content part : content.parts()) {
      ChunkCursor cursor = ChunkCursor.of(part, source);
      attempt(
          () -> {
            while (cursor.advance()) {
              attempt(cursor::find, firstLoss);
            }
          },
          firstLoss);
    }
    if (!firstLoss.isEmpty()) {
      throw firstLoss.element();
    }
  }

  private static void attempt(Runnable step, Deque<DamagedException> firstLoss) {
    try {
      step.run();
    } catch (DamagedException e) {
      if (firstLoss.isEmpty()) {
        firstLoss.add(e);
      }
    }
  }
}
