package dev.whorl.pipeline.read;

import dev.whorl.device.StorageException;
import dev.whorl.pipeline.assembly.Assembler;
import dev.whorl.pipeline.assembly.Receiver;
import dev.whorl.pipeline.container.Containers;
import dev.whorl.pipeline.content.Content;
import java.nio.ByteBuffer;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.Supplier;

/** Feeds the recipes of contents to an {@link Assembler}. */
public final class PipelinedReader implements ContentReader {
  private final Supplier<ChunkSource> sources;
  private final ChunkSource recipes;
  private final Assembler assembler;
  private final Queue<ByteBuffer> tarBuffers = new ConcurrentLinkedQueue<>();

  /** Set while a call runs and left set if it throws, so that no content goes on with a gap. */
  private boolean busy;

  private boolean closed;

  /** Makes a reader that takes a source of single chunks for each thread that needs one. */
  public PipelinedReader(
      Supplier<ChunkSource> sources,
      Containers containers,
      int threads,
      Delivery delivery,
      ReadBudget budget) {
    this.sources = sources;
    recipes = sources.get();
    ChunkSource moved = sources.get();
    assembler =
        new Assembler(
            containers,
            threads,
            delivery == Delivery.IN_ORDER,
            budget.bytes(),
            entry -> moved.read(moved.find(entry)),
            budget::countRound);
  }

  @Override
  public void read(Content content, Receiver receiver) {
    enter();
    Content.Woven tar = content.woven();
    assembler.begin(
        tar == null ? receiver : new TarReassembly(content, sources, tarBuffers, receiver));
    ChunkCursor cursor = ChunkCursor.of(tar == null ? content : tar.bodies(), recipes);
    StorageException failure = null;
    while (true) {
      Chunk chunk = null;
      try {
        chunk = cursor.next();
      } catch (StorageException e) {
        failure = e;
      }
      if (chunk == null) {
        break;
      }
      assembler.add(cursor.entry(), chunk.length(), chunk.place());
    }
    assembler.end(failure);
    busy = false;
  }

  @Override
  public void flush() {
    enter();
    assembler.flush();
    busy = false;
  }

  private void enter() {
    if (closed || busy) {
      throw new IllegalStateException(
          closed ? "the reader is closed" : "the reader has failed, or a receiver called it");
    }
    busy = true;
  }

  @Override
  public void close() {
    closed = true;
    assembler.close();
  }
}
