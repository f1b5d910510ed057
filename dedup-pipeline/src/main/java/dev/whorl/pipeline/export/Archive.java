package dev.whorl.pipeline.export;

import dev.whorl.device.StorageException;
import dev.whorl.pipeline.FileType;
import dev.whorl.pipeline.assembly.Receiver;
import dev.whorl.pipeline.content.Content;
import dev.whorl.pipeline.fs.Trail;
import dev.whorl.pipeline.read.ContentReader;
import dev.whorl.pipeline.restore.LinkKeys;
import dev.whorl.pipeline.tree.Attribute;
import dev.whorl.pipeline.tree.Entry;
import dev.whorl.pipeline.tree.Tree;
import dev.whorl.pipeline.tree.TreeWalk;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Writes a folder as a pax archive. Every member goes through the reader, also one without data, so
 * that they stay in order while it reads ahead.
 */
final class Archive implements TreeWalk.Visitor {
  /** How much of paths and attributes may wait in the reader, before the walk waits. */
  private static final long MAX_WAITING_BYTES = 16 << 20;

  private final List<byte[]> top;
  private final Function<Content, InputStream> contents;
  private final ContentReader reader;
  private final Sink sink;
  private final FirstNames firstNames;
  private final LinkKeys keys = new LinkKeys();
  private long waitingBytes;

  private Archive(
      List<byte[]> top,
      Function<Content, InputStream> contents,
      ContentReader reader,
      Sink sink,
      FirstNames firstNames) {
    this.top = top;
    this.contents = contents;
    this.reader = reader;
    this.sink = sink;
    this.firstNames = firstNames;
  }

  /** Writes a tree that lies under the names {@code top} in its snapshot. */
  static void write(
      Tree tree,
      List<byte[]> top,
      Function<Content, InputStream> contents,
      ContentReader reader,
      Sink sink) {
    try (FirstNames firstNames = new FirstNames()) {
      Archive archive = new Archive(top, contents, reader, sink, firstNames);
      if (!top.isEmpty()) {
        archive.add(tree.root(), Trail.of(top));
      }
      TreeWalk.walk(tree, contents, archive);
      reader.flush();
      sink.fillTo(sink.position() + 2 * TarHeader.BLOCK_BYTES);
    }
  }

  @Override
  public boolean enter(Entry folder, Trail trail) {
    leaf(folder, trail);
    return true;
  }

  @Override
  public void leave(Entry folder) {}

  @Override
  public void leaf(Entry entry, Trail trail) {
    if (entry.type() != FileType.SOCKET) {
      add(entry, fromRoot(trail));
    }
  }

  @Override
  public void damaged(Trail folder, StorageException cause) {
    reader.flush();
    throw cutShort(fromRoot(folder), cause);
  }

  private Trail fromRoot(Trail trail) {
    return trail.equals(Trail.EMPTY) ? Trail.of(top) : Trail.of(top).child(trail.path().bytes());
  }

  private void add(Entry entry, Trail trail) {
    byte[] path = trail.path().bytes();
    byte[] first = LinkKeys.isShared(entry) ? firstNames.putIfAbsent(keys.of(entry), path) : null;
    boolean hasData = first == null && entry.type() == FileType.FILE;
    reader.read(hasData ? entry.content() : Content.EMPTY, new Member(entry, trail, first));
    waitingBytes +=
        path.length + (first == null ? 0 : first.length) + Attribute.bytesOf(entry.attributes());
    if (waitingBytes > MAX_WAITING_BYTES) {
      reader.flush();
      waitingBytes = 0;
    }
  }

  /** Tar takes an archive that ends between two members for whole, so this ends it inside one. */
  private Loss cutShort(Trail trail, StorageException cause) {
    sink.write(TarHeader.unfinished());
    return new Loss(trail, cause);
  }

  /** One header and its data. Damage in the data leaves the member shorter than its header says. */
  private final class Member implements Receiver {
    private final Entry entry;
    private final Trail trail;
    private final byte @Nullable [] firstName;
    private boolean begun;

    /** Null where the data is written as it comes. */
    private @Nullable FileBytes withZeros;

    Member(Entry entry, Trail trail, byte @Nullable [] firstName) {
      this.entry = entry;
      this.trail = trail;
      this.firstName = firstName;
    }

    @Override
    public void accept(ByteBuffer bytes) {
      begin();
      if (withZeros != null) {
        withZeros.accept(bytes);
      } else {
        sink.write(bytes);
      }
    }

    @Override
    public void end() {
      begin();
      if (withZeros != null) {
        withZeros.end();
      }
      TarHeader.pad(sink);
    }

    @Override
    public void fail(StorageException cause) {
      throw begun ? new Loss(trail, cause) : cutShort(trail, cause);
    }

    private void begin() {
      if (begun) {
        return;
      }
      TarHeader header = new TarHeader(entry, trail.path().bytes());
      try {
        SparseMap map =
            firstName == null && entry.holes().bytes() > 0 ? new SparseMap(entry, contents) : null;
        begun = true;
        if (firstName != null) {
          header.writeHardLink(firstName, sink);
        } else if (map != null && map.suitsTar()) {
          header.writeSparse(map.paddedBytes() + entry.content().size(), sink);
          map.writeTo(sink);
        } else {
          header.write(sink);
          withZeros = map == null ? null : new FileBytes(entry, trail, contents, sink);
        }
      } catch (StorageException e) {
        fail(e);
      }
    }
  }
}
