package dev.whorl.pipeline.prune;

import static dev.whorl.pipeline.content.Content.ENTRY_BYTES;

import dev.whorl.device.DamagedException;
import dev.whorl.pipeline.chunk.FastCdc;
import dev.whorl.pipeline.content.Content;
import dev.whorl.pipeline.read.Survey;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Takes a {@link Survey} through one plain content, and skips the pieces of its recipe that were
 * visited before. Versions of a large file share most of their recipes' chunks, so each costs about
 * what changed in it.
 *
 * <p>A recipe is cut into chunks without regard to its entries, so an entry may begin in one chunk
 * and end in the next. A <em>piece</em> is the entries that end in one chunk. It is identified by
 * that chunk, the chunk before, and how many bytes are carried over from that.
 */
final class RecipeWalk {
  /** Begins the description of a piece. That of a content begins with another byte. */
  private static final byte PIECE = 0;

  private final Survey survey;
  private final Visited visited;
  private final String repository;
  private final Content content;
  private long bytesLeft;
  private @Nullable DamagedException firstLoss;

  RecipeWalk(Survey survey, Visited visited, String repository, Content content) {
    this.survey = survey;
    this.visited = visited;
    this.repository = repository;
    this.content = content;
    bytesLeft = content.size();
  }

  /**
   * Goes on past lost chunks of the content itself.
   *
   * @throws DamagedException at the end, if a chunk or a recipe is lost
   */
  void run() {
    Level top = new Level(content.depth());
    top.expandAll(content.entries());
    if (bytesLeft != 0 || !top.isWhole()) {
      throw malformed();
    }
    if (firstLoss != null) {
      throw firstLoss;
    }
  }

  /** Takes the entries of one depth above 0, and hands what their chunks hold to the next. */
  private final class Level {
    private final @Nullable Level below;
    private byte[] previous = new byte[0];
    private int carriedBytes;

    /** The start of an entry that the previous chunk ended in; null if that was skipped. */
    private byte @Nullable [] carried = new byte[0];

    Level(int depth) {
      below = depth > 1 ? new Level(depth - 1) : null;
    }

    boolean isWhole() {
      return carriedBytes == 0 && (below == null || below.isWhole());
    }

    void expandAll(byte[] entries) {
      for (int at = 0; at < entries.length; at += ENTRY_BYTES) {
        byte[] entry = Arrays.copyOfRange(entries, at, at + ENTRY_BYTES);
        int length = lengthOf(entry, 0);
        if (below != null) {
          below.expandAll(readPiece(entry));
        } else {
          visitPiece(entry);
        }
        previous = entry;
        carriedBytes = (carriedBytes + length) % ENTRY_BYTES;
      }
    }

    private void visitPiece(byte[] entry) {
      int[] key = keyOf(entry);
      int bytes = key == null ? Visited.ABSENT : visited.get(key);
      if (bytes != Visited.ABSENT) {
        carried = null;
      } else {
        byte[] entries = readPiece(entry);
        bytes = sumOfLengths(entries);
        if (visitChunks(entries, bytes) && key != null) {
          visited.put(key, bytes);
        }
      }
      bytesLeft -= bytes;
      if (bytesLeft < 0) {
        throw malformed();
      }
    }

    /** Null beside a chunk that is so short that an entry could span three. */
    private int @Nullable [] keyOf(byte[] entry) {
      ByteBuffer description =
          ByteBuffer.allocate(2 + 2 * ENTRY_BYTES).put(PIECE).put((byte) carriedBytes).put(entry);
      if (lengthOf(entry, 0) < ENTRY_BYTES
          || (carriedBytes > 0 && lengthOf(previous, 0) < ENTRY_BYTES)) {
        return null;
      }
      return visited.key(carriedBytes > 0 ? description.put(previous) : description);
    }

    private byte[] readPiece(byte[] entry) {
      byte[] start = carried != null ? carried : endOfPrevious();
      byte[] chunk = read(entry);
      byte[] all = ByteBuffer.allocate(start.length + chunk.length).put(start).put(chunk).array();
      int whole = all.length - all.length % ENTRY_BYTES;
      carried = Arrays.copyOfRange(all, whole, all.length);
      return Arrays.copyOf(all, whole);
    }

    private byte[] endOfPrevious() {
      byte[] chunk = carriedBytes == 0 ? new byte[0] : read(previous);
      return Arrays.copyOfRange(chunk, chunk.length - carriedBytes, chunk.length);
    }
  }

  /** Returns whether none of the chunks is lost. */
  private boolean visitChunks(byte[] entries, int bytes) {
    try {
      survey.visit(new Content(bytes, 0, entries));
      return true;
    } catch (DamagedException e) {
      firstLoss = firstLoss == null ? e : firstLoss;
      return false;
    }
  }

  private byte[] read(byte[] entry) {
    int length = lengthOf(entry, 0);
    try {
      return survey.read(new Content(length, 0, entry)).readNBytes(length);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** The longest chunk holds too few entries for the sum to overflow. */
  private int sumOfLengths(byte[] entries) {
    int sum = 0;
    for (int at = 0; at < entries.length; at += ENTRY_BYTES) {
      sum += lengthOf(entries, at);
    }
    return sum;
  }

  private int lengthOf(byte[] entries, int at) {
    int length = Content.lengthOf(entries, at);
    if (!FastCdc.isChunkLength(length)) {
      throw malformed();
    }
    return length;
  }

  private DamagedException malformed() {
    return new DamagedException(
        repository, "a recipe is malformed, or contradicts the size of its content");
  }
}
