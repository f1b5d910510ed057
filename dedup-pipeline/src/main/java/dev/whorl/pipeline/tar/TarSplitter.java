package dev.whorl.pipeline.tar;

import dev.whorl.pipeline.chunk.Splitter;
import java.io.ByteArrayOutputStream;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Splits a tar that arrives in pieces of any size. Bodies stay where they lie, and are only pointed
 * out. From the first header that is malformed on, all is one last body: plain data.
 */
public final class TarSplitter {
  /** How much of a stream decides whether it is split. A shorter tar has too little to gain. */
  public static final int PROBE_BYTES = 64 << 10;

  /** A body takes its header and at least this much of the stream. */
  public static final int LEAST_MEMBER_BYTES = 3 * Headers.BYTES;

  /** Up to here a body goes into the skeleton, since a chunk's entries would cost as much. */
  private static final int SMALL_BODY_BYTES = Headers.BYTES;

  /** Longer pax records than these are taken for a file. */
  private static final int MAX_EXTENSION_BYTES = 1 << 20;

  /** Hears where bodies lie, as positions in the array that is being fed. */
  public interface Bodies {
    void begin(int position);

    void end(int position);
  }

  private enum State {
    HEADER,
    SPARSE_MAP,
    /** Blocks that go into the skeleton: a small body, an extension, or padding. */
    FILLER,
    BODY,
    PLAIN
  }

  private final Bodies bodies;
  private final SkeletonWriter skeleton;
  private final byte[] block = new byte[Headers.BYTES];
  private State state = State.HEADER;
  private int blockBytes;

  /** The length of the current member's body. */
  private long bodyBytes;

  /** What is left of the body or filler. */
  private long left;

  private @Nullable ByteArrayOutputStream paxRecords;
  private long paxSize = -1;
  private boolean sawEnd;

  /** A splitter that writes the skeleton to a sink. */
  public TarSplitter(Bodies bodies, Splitter.Sink skeleton) {
    this.bodies = bodies;
    this.skeleton = new SkeletonWriter(skeleton);
  }

  /** Whether the {@link #PROBE_BYTES} from here on are the sound start of a longer tar. */
  public static boolean pays(byte[] bytes, int start) {
    if (!Headers.hasMagic(bytes, start)) {
      return false;
    }
    TarSplitter trial =
        new TarSplitter(
            new Bodies() {
              @Override
              public void begin(int position) {}

              @Override
              public void end(int position) {}
            },
            (_, _, _) -> {});
    trial.feed(bytes, start, start + PROBE_BYTES);
    return trial.state != State.PLAIN && !trial.sawEnd;
  }

  /** Takes the next bytes. A body may be left open, and then goes on with the next. */
  public void feed(byte[] bytes, int from, int to) {
    for (int at = from; at < to; ) {
      at = isInBody() ? passBody(at, to) : gather(bytes, at, to);
    }
  }

  /** Ends the stream, whose last byte lies before {@code position}. */
  public void finish(int position) {
    if (isInBody()) {
      endBody(position);
    } else {
      takeBlock();
    }
    skeleton.finish();
  }

  private boolean isInBody() {
    return state == State.BODY || state == State.PLAIN;
  }

  private int passBody(int at, int to) {
    int count = (int) Math.min(left, to - at);
    left -= count;
    if (left == 0) {
      endBody(at + count);
      beginFiller(-bodyBytes & (Headers.BYTES - 1));
    }
    return at + count;
  }

  private int gather(byte[] bytes, int at, int to) {
    int wanted = state == State.FILLER ? (int) Math.min(left, Headers.BYTES) : Headers.BYTES;
    int count = Math.min(wanted - blockBytes, to - at);
    System.arraycopy(bytes, at, block, blockBytes, count);
    blockBytes += count;
    if (blockBytes == wanted) {
      takeBlock();
      switch (state) {
        case HEADER -> afterHeader(at + count);
        case SPARSE_MAP -> afterSparseBlock(at + count);
        default -> afterFiller(wanted);
      }
    }
    return at + count;
  }

  private void takeBlock() {
    Arrays.fill(block, blockBytes, block.length, (byte) 0);
    skeleton.literal(block, blockBytes);
    blockBytes = 0;
  }

  private void afterHeader(int position) {
    if (SkeletonWriter.isZeros(block)) {
      // Another archive may follow, as after cat.
      sawEnd = true;
      return;
    }
    bodyBytes = Headers.bodyBytes(block);
    if (bodyBytes == Headers.MALFORMED) {
      bodyBytes = Long.MAX_VALUE;
      beginBody(State.PLAIN, position);
    } else if (Headers.isExtension(block) && bodyBytes <= MAX_EXTENSION_BYTES) {
      paxRecords = Headers.isPax(block) && bodyBytes > 0 ? new ByteArrayOutputStream() : null;
      beginFiller(padded(bodyBytes));
    } else {
      bodyBytes = paxSize >= 0 && Headers.hasBody(block) ? paxSize : bodyBytes;
      paxSize = -1;
      if (Headers.hasSparseBlocks(block)) {
        state = State.SPARSE_MAP;
      } else {
        beginMember(position);
      }
    }
  }

  private void afterSparseBlock(int position) {
    if (Headers.isLastSparseBlock(block)) {
      beginMember(position);
    }
  }

  private void afterFiller(int length) {
    if (paxRecords != null) {
      paxRecords.write(block, 0, length);
      if (left == length) {
        paxSize = Headers.paxSize(paxRecords.toByteArray(), (int) bodyBytes);
        paxRecords = null;
      }
    }
    beginFiller(left - length);
  }

  private void beginMember(int position) {
    if (bodyBytes <= SMALL_BODY_BYTES) {
      beginFiller(padded(bodyBytes));
    } else {
      beginBody(State.BODY, position);
    }
  }

  private void beginFiller(long length) {
    left = length;
    state = length == 0 ? State.HEADER : State.FILLER;
  }

  private void beginBody(State kind, int position) {
    state = kind;
    left = bodyBytes;
    bodies.begin(position);
  }

  private void endBody(int position) {
    bodies.end(position);
    if (bodyBytes > left) {
      skeleton.body(bodyBytes - left);
    }
  }

  private static long padded(long length) {
    return (length + Headers.BYTES - 1) & -Headers.BYTES;
  }
}
