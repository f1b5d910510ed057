package dev.whorl.pipeline.export;

import dev.whorl.pipeline.content.Content;
import dev.whorl.pipeline.tree.Entry;
import dev.whorl.pipeline.tree.Holes;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.util.function.Function;

/**
 * The start of a sparse member in GNU's format 1.0: the number of stretches with data, then the
 * offset and length of each, as decimal lines. The stored map is read twice, and never held.
 */
final class SparseMap {
  private final Entry file;
  private final Function<Content, InputStream> contents;
  private long count;
  private long lineBytes;
  private boolean aligned = true;

  SparseMap(Entry file, Function<Content, InputStream> contents) {
    this.file = file;
    this.contents = contents;
    long dataBytes = 0;
    for (Holes.Extents extents = new Holes.Extents(file, contents); extents.next(); count++) {
      aligned &= dataBytes % TarHeader.BLOCK_BYTES == 0;
      dataBytes += extents.length();
      lineBytes += line(extents.offset()).length + line(extents.length()).length;
    }
  }

  /** Readers disagree on where a stretch begins that follows one of part of a block. */
  boolean suitsTar() {
    return aligned;
  }

  long paddedBytes() {
    return TarHeader.padded(
        line(count + 1).length + lineBytes + line(file.status().size()).length + line(0).length);
  }

  void writeTo(Sink sink) {
    sink.write(line(count + 1));
    for (Holes.Extents extents = new Holes.Extents(file, contents); extents.next(); ) {
      sink.write(line(extents.offset()));
      sink.write(line(extents.length()));
    }
    // An empty stretch at the end gives the file its size.
    sink.write(line(file.status().size()));
    sink.write(line(0));
    TarHeader.pad(sink);
  }

  private static byte[] line(long number) {
    return (number + "\n").getBytes(StandardCharsets.US_ASCII);
  }
}
