package dev.whorl.pipeline.snapshot;

import dev.whorl.pipeline.FileType;
import dev.whorl.pipeline.RawPath;
import dev.whorl.pipeline.fs.Names;
import dev.whorl.pipeline.fs.Timestamp;
import dev.whorl.pipeline.tree.Decoder;
import dev.whorl.pipeline.tree.Encoder;
import dev.whorl.pipeline.tree.Entry;
import dev.whorl.pipeline.tree.Tree;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;

/**
 * What a snapshot's file holds.
 *
 * <pre>
 *  | time | host | directory | count | paths | count | tags | files | folders | bytes | root entry | optional fields |
 * </pre>
 *
 * @param directory where relative paths began; empty for a stream
 * @param original in a copy, the id of the snapshot that it all began with; else empty
 */
public record SnapshotRoot(
    Timestamp time,
    RawPath host,
    RawPath directory,
    List<RawPath> paths,
    List<String> tags,
    Tree tree,
    String original) {
  public static final int MAX_TAGS = 1000;
  public static final int MAX_TAG_BYTES = 255;

  private static final long MAX_ENTRIES = Long.MAX_VALUE / 2;

  private static final int ORIGINAL_TAG = 1;

  /** One that is no copy. */
  public SnapshotRoot(
      Timestamp time,
      RawPath host,
      RawPath directory,
      List<RawPath> paths,
      List<String> tags,
      Tree tree) {
    this(time, host, directory, paths, tags, tree, "");
  }

  /** The same snapshot in another repository, where its tree has other fingerprints. */
  public SnapshotRoot asCopy(Tree copied, String originalId) {
    return new SnapshotRoot(time, host, directory, paths, tags, copied, originalId);
  }

  /** Whether a snapshot can have this tag: some text without commas or control characters. */
  public static boolean isTag(String tag) {
    return !tag.isEmpty()
        && tag.getBytes(StandardCharsets.UTF_8).length <= MAX_TAG_BYTES
        && tag.chars().noneMatch(c -> c == ',' || Character.isISOControl(c));
  }

  /** The same snapshot with other files. */
  public SnapshotRoot withTree(Tree other) {
    return new SnapshotRoot(time, host, directory, paths, tags, other);
  }

  /**
   * What was backed up, wherever the backup was started: the paths made absolute, without {@code .}
   * and {@code ..}, sorted, each once.
   */
  public List<RawPath> absolutePaths() {
    return absolute(directory, paths);
  }

  static List<RawPath> absolute(RawPath directory, List<RawPath> paths) {
    Set<byte[]> sorted = new TreeSet<>(Arrays::compareUnsigned);
    paths.forEach(path -> sorted.add(Names.join(Names.resolve(directory.bytes(), path.bytes()))));
    return sorted.stream().map(RawPath::of).toList();
  }

  byte[] encode() {
    Encoder out =
        new Encoder().time(time).bytes(host.bytes()).bytes(directory.bytes()).number(paths.size());
    paths.forEach(path -> out.bytes(path.bytes()));
    out.number(tags.size());
    tags.forEach(tag -> out.bytes(tag.getBytes(StandardCharsets.UTF_8)));
    out.number(tree.files()).number(tree.folders()).number(tree.bytes());
    out.nested(tree.root().writeTo(new Encoder()));
    if (!original.isEmpty()) {
      out.number(ORIGINAL_TAG).nested(new Encoder().bytes(HexFormat.of().parseHex(original)));
    }
    return out.toByteArray();
  }

  static SnapshotRoot decode(ByteBuffer body, String name) {
    Decoder in = new Decoder(body, name);
    Timestamp time = in.time();
    RawPath host = RawPath.of(in.path());
    RawPath directory = RawPath.of(in.path());
    List<RawPath> paths = new ArrayList<>();
    for (long left = in.number(Snapshots.MAX_PATHS, "the count of paths"); left > 0; left--) {
      paths.add(RawPath.of(in.path()));
    }
    List<String> tags = new ArrayList<>();
    for (long left = in.number(MAX_TAGS, "the count of tags"); left > 0; left--) {
      tags.add(new String(in.bytes(), StandardCharsets.UTF_8));
      if (!isTag(tags.getLast())) {
        throw in.damaged("it has a malformed tag");
      }
    }
    long files = in.number(MAX_ENTRIES, "the count of files");
    long folders = in.number(MAX_ENTRIES, "the count of folders");
    long bytes = in.number(Long.MAX_VALUE, "the size");
    Entry root = Entry.readFrom(in.nested());
    if (root.type() != FileType.FOLDER || root.name().length > 0) {
      throw in.damaged("its root is not a nameless folder");
    }
    String original = "";
    while (in.hasRemaining()) {
      long tag = in.number();
      Decoder field = in.nested();
      original = tag == ORIGINAL_TAG ? HexFormat.of().formatHex(field.bytes()) : original;
    }
    return new SnapshotRoot(
        time,
        host,
        directory,
        List.copyOf(paths),
        List.copyOf(tags),
        new Tree(root, files, folders, bytes),
        original);
  }
}
