package dev.whorl.pipeline.content;

import dev.whorl.pipeline.write.ContentWriter;

/** Stores metadata that is at hand in one piece. */
final class Metadata {
  private Metadata() {}

  static Content write(ContentWriter writer, byte[] bytes) {
    ContentWriter.Builder builder = writer.metadata();
    builder.write(bytes, 0, bytes.length);
    return builder.finish();
  }
}
