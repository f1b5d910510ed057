package dev.whorl.pipeline.export;

import dev.whorl.device.StorageException;
import dev.whorl.pipeline.assembly.Receiver;
import dev.whorl.pipeline.content.Content;
import dev.whorl.pipeline.fs.Trail;
import dev.whorl.pipeline.restore.Spreader;
import dev.whorl.pipeline.tree.Entry;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.function.Function;

/** Writes one file from where the sink stands, with zeros for its holes. */
final class FileBytes implements Receiver {
  private final Entry file;
  private final Trail trail;
  private final Sink sink;
  private final Spreader spreader;
  private final long start;

  FileBytes(Entry file, Trail trail, Function<Content, InputStream> contents, Sink sink) {
    this.file = file;
    this.trail = trail;
    this.sink = sink;
    spreader = new Spreader(file, contents);
    start = sink.position();
  }

  @Override
  public void accept(ByteBuffer bytes) {
    try {
      spreader.<RuntimeException>spread(
          bytes,
          (position, data) -> {
            sink.fillTo(start + position);
            sink.write(data);
          });
    } catch (StorageException e) {
      fail(e);
    }
  }

  @Override
  public void end() {
    try {
      spreader.finish();
    } catch (StorageException e) {
      fail(e);
    }
    sink.fillTo(start + file.status().size());
  }

  @Override
  public void fail(StorageException cause) {
    throw new Loss(trail, cause);
  }
}
