package dev.whorl.pipeline.write;

import dev.whorl.device.DamagedException;
import dev.whorl.pipeline.Hints;
import dev.whorl.pipeline.catalog.ChunkSink;
import dev.whorl.pipeline.chunk.Chunker;
import dev.whorl.pipeline.chunk.Fingerprints;
import dev.whorl.pipeline.chunk.HintCounts;
import dev.whorl.pipeline.chunk.RapidCdc;
import dev.whorl.pipeline.chunk.SizeList;
import dev.whorl.pipeline.chunk.Splitter;
import dev.whorl.pipeline.container.Kind;
import dev.whorl.pipeline.container.Packer;
import dev.whorl.pipeline.content.Content;
import dev.whorl.pipeline.crypto.Protection;
import dev.whorl.pipeline.lease.Lease;
import dev.whorl.pipeline.parallel.Workers;
import dev.whorl.pipeline.read.ChunkCursor;
import dev.whorl.pipeline.read.ChunkSource;
import dev.whorl.pipeline.read.ContentInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.channels.ReadableByteChannel;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * The calling thread does what must be in order: it reads into {@link Block}s, and later takes
 * their chunks through the index into regions and recipes. Workers cut, hash and compress in
 * between. So no state is shared, and memory is a window of blocks and what the {@link Packer}
 * holds.
 */
public final class PipelinedWriter implements ContentWriter {

  /**
   * The JDK reads through a native buffer of the size asked for, which should stay in the cache.
   */
  private static final int READ_BYTES = 256 << 10;

  /** Null in a rehearsal. */
  private final @Nullable Lease lease;

  private final Workers workers;
  private final Chunker chunker;
  private final Hints hints;
  private final Protection protection;
  private final ChunkSink deduplicator;

  /** Finds only what a backup may rely on. */
  private final ChunkSource sound;

  private final Fingerprints fingerprints;
  private final Deque<Future<Block>> inFlight = new ArrayDeque<>();
  private final Deque<Block> spare = new ArrayDeque<>();
  private final Deque<PendingFile> undone = new ArrayDeque<>();
  private final Recipes recipes = new Recipes();
  private final AtomicLong bytesRead = new AtomicLong();
  private final Supply supply = new Supply();
  private Block filling;
  private HintCounts hintCounts = HintCounts.NONE;
  private int lastCarry;
  private boolean failed;
  private boolean closed;

  public PipelinedWriter(
      @Nullable Lease lease,
      Workers workers,
      Chunker chunker,
      Hints hints,
      Protection protection,
      ChunkSink deduplicator,
      ChunkSource sound) {
    this.protection = protection;
    this.sound = sound;
    fingerprints = protection.fingerprints();
    this.lease = lease;
    this.workers = workers;
    this.chunker = chunker;
    this.deduplicator = deduplicator;
    this.hints = hints;
    filling = newBlock();
  }

  private Block newBlock() {
    return new Block(
        chunker,
        new RapidCdc(chunker, hints, protection.fingerprints()::compute, deduplicator.memory()));
  }

  @Override
  public Pending write(ReadableByteChannel source) throws IOException {
    return readAll(
        (into, offset, length) ->
            source.read(ByteBuffer.wrap(into, offset, Math.min(length, READ_BYTES))));
  }

  @Override
  public Pending write(InputStream source) throws IOException {
    return readAll(
        (into, offset, length) -> source.read(into, offset, Math.min(length, READ_BYTES)));
  }

  private Pending readAll(Intake.Source source) throws IOException {
    requireUsable();
    Intake intake = new Intake(supply);
    try {
      intake.read(source);
    } catch (IOException | RuntimeException e) {
      // A source that failed ends here too, so that the next file begins cleanly.
      if (!failed) {
        finish(intake);
      }
      throw e;
    }
    return finish(intake);
  }

  private Pending finish(Intake intake) {
    PendingFile file = new PendingFile();
    file.fromPieces = intake.finish();
    undone.add(file);
    return file;
  }

  @Override
  public Sink file() {
    requireUsable();
    Intake intake = new Intake(supply);
    return new Sink() {
      @Override
      public void write(ByteBuffer bytes) {
        intake.take(bytes);
      }

      @Override
      public Pending finish() {
        return PipelinedWriter.this.finish(intake);
      }
    };
  }

  /** Hands the block that was being filled to a worker, and starts another. */
  private void dispatch() {
    Block full = filling;
    filling = spare.isEmpty() ? newBlock() : spare.pop();
    filling.continueFrom(full, lastCarry);
    // Under a loose test the cuts depend on the hints at hand, which must not depend on timing.
    inFlight.add(
        RapidCdc.isExact(hints)
            ? workers.submit(full::process)
            : CompletableFuture.completedFuture(full.process()));
    while (!inFlight.isEmpty()
        && (inFlight.size() > workers.window() || inFlight.element().isDone())) {
      collect();
    }
  }

  private void collect() {
    Block block = Workers.await(inFlight.remove());
    block.visit(recipes);
    deduplicator.releaseArrays();
    hintCounts = hintCounts.plus(block.hintCounts());
    lastCarry = block.carry();
    block.clear();
    spare.push(block);
  }

  private void drainUpTo(PendingFile file) {
    while (!file.isDone()) {
      if (inFlight.isEmpty()) {
        dispatch();
      } else {
        collect();
      }
    }
  }

  @Override
  public boolean holds(Content content) {
    requireUsable();
    try {
      for (Content part : content.parts()) {
        for (ChunkCursor cursor = ChunkCursor.of(part, sound); cursor.advance(); ) {
          cursor.find();
        }
      }
      return true;
    } catch (DamagedException _) {
      return false;
    }
  }

  @Override
  public InputStream read(Content content) {
    return ContentInputStream.of(content, sound);
  }

  @Override
  public Builder metadata() {
    requireUsable();
    return new MetadataBuilder();
  }

  @Override
  public void flush() {
    guarded(
        () -> {
          if (!undone.isEmpty()) {
            drainUpTo(undone.getLast());
          }
          deduplicator.flush();
        });
  }

  /** Runs a step that, if it fails, may have lost chunks that earlier contents need. */
  private void guarded(Runnable step) {
    requireUsable();
    try {
      step.run();
    } catch (RuntimeException | Error e) {
      failed = true;
      throw e;
    }
  }

  private void requireUsable() {
    if (closed || failed) {
      throw new IllegalStateException(closed ? "the writer is closed" : "the writer has failed");
    }
  }

  @Override
  public void confirm() {
    Objects.requireNonNull(lease).confirm();
  }

  @Override
  public long bytesRead() {
    return bytesRead.get();
  }

  @Override
  public long bytesAdded() {
    return deduplicator.storedBytes();
  }

  @Override
  public long chunks() {
    return deduplicator.counts().chunks();
  }

  @Override
  public long newChunks() {
    return deduplicator.counts().newChunks();
  }

  @Override
  public long newBytes() {
    return deduplicator.counts().newBytes();
  }

  @Override
  public HintCounts hintCounts() {
    return hintCounts;
  }

  @Override
  public void close() {
    if (!closed) {
      closed = true;
      try (lease;
          deduplicator) {
        workers.close();
      }
    }
  }

  private final class Supply implements Intake.Blocks {
    @Override
    public Block filling() {
      return filling;
    }

    @Override
    public void next() {
      guarded(PipelinedWriter.this::dispatch);
    }

    @Override
    public Builder metadata() {
      return new MetadataBuilder();
    }

    @Override
    public void count(int count) {
      bytesRead.lazySet(bytesRead.get() + count);
    }
  }

  private final class PendingFile implements Pending {
    private UnaryOperator<Content> fromPieces = UnaryOperator.identity();
    private @Nullable Content content;

    @Override
    public boolean isDone() {
      return content != null;
    }

    @Override
    public Content get() {
      if (content == null) {
        guarded(() -> drainUpTo(this));
      }
      return Objects.requireNonNull(content);
    }
  }

  /** Takes the chunks of file data as they come back from the workers. */
  private final class Recipes implements Block.Visitor {
    private final RecipeBuilder recipe = new RecipeBuilder(MetadataBuilder::new);

    @Override
    public void chunk(
        byte[] entries, int at, byte[] bytes, int offset, int length, boolean foreseen) {
      if (!foreseen) {
        deduplicator.follow(SizeList.hint(chunker, bytes, offset, length));
      }
      deduplicator.add(Kind.DATA, entries, at, bytes, offset, length);
      recipe.add(entries, at, length);
    }

    @Override
    public void endOfFile() {
      PendingFile file = undone.remove();
      file.content = file.fromPieces.apply(recipe.finish());
    }
  }

  private final class MetadataBuilder implements Builder {
    private final RecipeBuilder recipe = new RecipeBuilder(MetadataBuilder::new);
    private final Splitter splitter = new Splitter(chunker, this::chunk);
    private final byte[] entry = new byte[Content.ENTRY_BYTES];

    @Override
    public void write(byte[] bytes, int offset, int length) {
      splitter.write(bytes, offset, length);
    }

    private void chunk(byte[] bytes, int offset, int length) {
      fingerprints.compute(bytes, offset, length, entry, 0);
      Content.setLength(entry, 0, length);
      guarded(() -> deduplicator.add(Kind.METADATA, entry, 0, bytes, offset, length));
      recipe.add(entry, 0, length);
    }

    @Override
    public Content finish() {
      splitter.finish();
      return recipe.finish();
    }
  }
}
