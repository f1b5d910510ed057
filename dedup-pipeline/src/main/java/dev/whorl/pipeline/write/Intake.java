package dev.whorl.pipeline.write;

import dev.whorl.pipeline.content.Content;
import dev.whorl.pipeline.tar.TarSplitter;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** Reads one source into blocks, and marks its pieces there: itself, or the bodies of a tar. */
final class Intake implements TarSplitter.Bodies {
  /** What a channel and a stream have in common. */
  interface Source {
    int read(byte[] into, int offset, int length) throws IOException;
  }

  /** What an intake needs of its writer. */
  interface Blocks {
    /** The block that is being filled. */
    Block filling();

    /** Hands that on, and starts another. */
    void next();

    ContentWriter.Builder metadata();

    void count(int bytesRead);
  }

  private record Tar(TarSplitter splitter, ContentWriter.Builder skeleton) {}

  private final Blocks blocks;
  private final int start;
  private boolean probed;
  private @Nullable Tar tar;
  private long size;

  Intake(Blocks blocks) {
    this.blocks = blocks;
    if (!blocks.filling().takesFile()) {
      blocks.next();
    }
    start = blocks.filling().position();
  }

  void read(Source source) throws IOException {
    for (int count; (count = blocks.filling().fill(source)) >= 0; ) {
      took(count);
    }
  }

  /** Takes all that remains of a buffer. */
  void take(ByteBuffer bytes) {
    while (bytes.hasRemaining()) {
      took(blocks.filling().fill(bytes));
    }
  }

  private void took(int count) {
    Block block = blocks.filling();
    int from = block.position() - count;
    size += count;
    blocks.count(count);
    if (!probed && size >= TarSplitter.PROBE_BYTES) {
      probe(block);
      from = start;
    }
    if (tar != null) {
      tar.splitter.feed(block.bytes(), from, block.position());
    }
    if (block.isFull()) {
      blocks.next();
    }
  }

  private void probe(Block block) {
    probed = true;
    if (TarSplitter.pays(block.bytes(), start)) {
      ContentWriter.Builder skeleton = blocks.metadata();
      tar = new Tar(new TarSplitter(this, skeleton::write), skeleton);
    } else {
      begin(start);
    }
  }

  /**
   * Ends the source, also one that failed.
   *
   * @return what makes its content from that of its pieces
   */
  UnaryOperator<Content> finish() {
    Block block = blocks.filling();
    if (tar == null) {
      if (!probed) {
        begin(start);
      }
      end(block.position());
      block.endFile();
      return UnaryOperator.identity();
    }
    tar.splitter.finish(block.position());
    block.endFile();
    Content skeleton = tar.skeleton.finish();
    long whole = size;
    return bodies -> Content.woven(whole, skeleton, bodies);
  }

  @Override
  public void begin(int position) {
    blocks.filling().begin(position);
  }

  @Override
  public void end(int position) {
    blocks.filling().end(position);
  }
}
