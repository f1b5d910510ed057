package dev.whorl.pipeline.tree;

import dev.whorl.device.DamagedException;
import dev.whorl.device.StorageException;
import dev.whorl.pipeline.content.Content;
import dev.whorl.pipeline.write.ContentWriter;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Where a sparse file has no data. Its content is its data alone, end to end, and the map is
 * metadata of any length.
 *
 * <pre>
 *  map: for each hole, | bytes of data since the hole before: 8 | bytes of hole: 8 |     little-endian
 * </pre>
 *
 * @param bytes the length of all holes together
 */
public record Holes(long bytes, Content map) {
  public static final Holes NONE = new Holes(0, Content.EMPTY);

  private static final int PAIR_BYTES = 2 * Long.BYTES;
  private static final String NAME = "a file's map of holes";

  /** Writes a map, from holes that come in ascending order and do not overlap. */
  public static final class Builder {
    private final ContentWriter writer;
    private ContentWriter.@Nullable Builder map;
    private long end;
    private long bytes;

    public Builder(ContentWriter writer) {
      this.writer = writer;
    }

    /**
     * Adds a hole that is not empty. Like any call to the writer, this may not come from a source
     * that it is reading.
     */
    public void add(long offset, long length) {
      if (map == null) {
        map = writer.metadata();
      }
      map.write(
          ByteBuffer.allocate(PAIR_BYTES)
              .order(ByteOrder.LITTLE_ENDIAN)
              .putLong(offset - end)
              .putLong(length)
              .array(),
          0,
          PAIR_BYTES);
      end = offset + length;
      bytes += length;
    }

    public Holes finish() {
      return map == null ? NONE : new Holes(bytes, map.finish());
    }
  }

  /**
   * Steps through the stretches of a file that hold data. Their lengths add up to its content's.
   */
  public static final class Extents {
    private final InputStream map;
    private long dataLeft;
    private long holesLeft;
    private long next;
    private long offset;
    private long length;

    /** Reads the map of a file, which {@code contents} opens. */
    public Extents(Entry file, Function<Content, InputStream> contents) {
      this(
          file.holes().bytes() == 0
              ? InputStream.nullInputStream()
              : contents.apply(file.holes().map()),
          0,
          file.content().size(),
          file.holes().bytes());
    }

    /** Resumes at an offset of the file where a hole ends, with the rest of its map. */
    Extents(InputStream map, long from, long dataLeft, long holesLeft) {
      this.map = map;
      next = from;
      this.dataLeft = dataLeft;
      this.holesLeft = holesLeft;
    }

    /** Where in the file the hole after the stretch ends. */
    long holeEnd() {
      return next;
    }

    /** The length of the data after the stretch. */
    long dataLeft() {
      return dataLeft;
    }

    /**
     * Moves to the next stretch, which is not empty, and returns whether there is one.
     *
     * @throws DamagedException if the map is lost, or does not fit the file
     */
    public boolean next() {
      length = 0;
      while (length == 0 && (dataLeft > 0 || holesLeft > 0)) {
        long hole = 0;
        length = dataLeft;
        if (holesLeft > 0) {
          ByteBuffer pair = readPair();
          length = pair.getLong();
          hole = pair.getLong();
          if (length < 0 || length > dataLeft || hole <= 0 || hole > holesLeft) {
            throw new DamagedException(NAME, "it does not fit the file's size");
          }
        }
        offset = next;
        next += length + hole;
        dataLeft -= length;
        holesLeft -= hole;
      }
      return length > 0;
    }

    /** Where in the file the stretch begins. */
    public long offset() {
      return offset;
    }

    public long length() {
      return length;
    }

    private ByteBuffer readPair() {
      try {
        byte[] pair = map.readNBytes(PAIR_BYTES);
        if (pair.length < PAIR_BYTES) {
          throw new DamagedException(NAME, "it is cut short");
        }
        return ByteBuffer.wrap(pair).order(ByteOrder.LITTLE_ENDIAN);
      } catch (IOException e) {
        throw new StorageException("cannot read " + NAME + ": " + e.getMessage(), e);
      }
    }
  }
}
