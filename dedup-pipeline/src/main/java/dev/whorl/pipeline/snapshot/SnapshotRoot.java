package dev.whorl.pipeline.snapshot;

import dev.whorl.device.io.Frame;
import dev.whorl.pipeline.FileType;
import dev.whorl.pipeline.RawPath;
import dev.whorl.pipeline.fs.Timestamp;
import dev.whorl.pipeline.tree.Decoder;
import dev.whorl.pipeline.tree.Encoder;
import dev.whorl.pipeline.tree.Entry;
import dev.whorl.pipeline.tree.Tree;
import java.util.ArrayList;
import java.util.List;

/**
 * What a snapshot's file holds.
 *
 * <pre>
 *  | time | host | count | paths | files | folders | bytes | root entry | optional fields |    the body of a sealed frame
 * </pre>
 */
public record SnapshotRoot(Timestamp time, RawPath host, List<RawPath> paths, Tree tree) {
  /** The frame's version also stands for the format of the listings under the root. */
  private static final Frame FRAME = new Frame("SNAP", 1, "a Whorl snapshot");

  private static final long MAX_ENTRIES = Long.MAX_VALUE / 2;

  byte[] encode() {
    Encoder out = new Encoder().time(time).bytes(host.bytes()).number(paths.size());
    for (RawPath path : paths) {
      out.bytes(path.bytes());
    }
    out.number(tree.files()).number(tree.folders()).number(tree.bytes());
    return FRAME.seal(out.nested(tree.root().writeTo(new Encoder())).toByteArray());
  }

  static SnapshotRoot decode(byte[] file, String name) {
    Decoder in = new Decoder(FRAME.unseal(file, name), name);
    Timestamp time = in.time();
    RawPath host = RawPath.of(in.path());
    List<RawPath> paths = new ArrayList<>();
    for (long left = in.number(Snapshots.MAX_PATHS, "the count of paths"); left > 0; left--) {
      paths.add(RawPath.of(in.path()));
    }
    long files = in.number(MAX_ENTRIES, "the count of files");
    long folders = in.number(MAX_ENTRIES, "the count of folders");
    long bytes = in.number(Long.MAX_VALUE, "the size");
    Entry root = Entry.readFrom(in.nested());
    if (root.type() != FileType.FOLDER || root.name().length > 0) {
      throw in.damaged("its root is not a nameless folder");
    }
    in.skipOptionalFields();
    return new SnapshotRoot(time, host, List.copyOf(paths), new Tree(root, files, folders, bytes));
  }
}
