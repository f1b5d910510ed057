package dev.whorl.pipeline.read;

import dev.whorl.device.StorageException;
import dev.whorl.pipeline.assembly.Assembler;
import dev.whorl.pipeline.assembly.Destination;
import dev.whorl.pipeline.catalog.Catalog;
import dev.whorl.pipeline.container.Containers;
import dev.whorl.pipeline.content.Content;
import java.nio.ByteBuffer;

/** Feeds the recipes of contents to an {@link Assembler}. */
public final class PipelinedReader implements ContentReader {
  private static final class Delivery extends Destination {
    private final Receiver receiver;

    Delivery(Receiver receiver) {
      this.receiver = receiver;
    }

    @Override
    protected void accept(ByteBuffer bytes) {
      receiver.accept(bytes);
    }

    @Override
    protected void end() {
      receiver.end();
    }

    @Override
    protected void fail(StorageException cause) {
      receiver.fail(cause);
    }
  }

  private final ChunkSource source;
  private final Assembler assembler;

  /** Set while a call runs and left set if it throws, so that no content goes on with a gap. */
  private boolean busy;

  private boolean closed;

  public PipelinedReader(
      ChunkSource source, Containers containers, Catalog catalog, int threads, ReadBudget budget) {
    this.source = source;
    assembler = new Assembler(containers, catalog, threads, budget.bytes(), budget::countRound);
  }

  @Override
  public void read(Content content, Receiver receiver) {
    enter();
    Delivery delivery = new Delivery(receiver);
    ChunkCursor cursor = ChunkCursor.of(content, source);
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
      assembler.add(delivery, chunk.fingerprint(), chunk.length(), chunk.place());
    }
    assembler.end(delivery, failure);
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
