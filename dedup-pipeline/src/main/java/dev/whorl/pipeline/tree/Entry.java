package dev.whorl.pipeline.tree;

import dev.whorl.pipeline.FileType;
import dev.whorl.pipeline.content.Content;
import dev.whorl.pipeline.fs.Names;
import dev.whorl.pipeline.fs.Status;
import dev.whorl.pipeline.fs.Timestamp;

/**
 * One name in a folder.
 *
 * <pre>
 *  | name | type, mode | user | group | mtime | ctime | inode | links | device, if shared | body | optional fields |
 *  body: a file's content, a folder's listing, a link's target, or a node's device number
 * </pre>
 *
 * <p>A file's size is that of its content. Its device is kept only if it has several links, which
 * device and inode then identify: device numbers change between boots, and would change every tree.
 */
public final class Entry {
  private static final byte[] NO_TARGET = {};
  private static final int TYPE_SHIFT = 12;
  private static final long MAX_UNSIGNED_INT = 0xffff_ffffL;

  private final byte[] name;
  private final Status status;
  private final Content content;
  private final byte[] linkTarget;

  private Entry(byte[] name, Status status, Content content, byte[] linkTarget) {
    this.name = name;
    this.status = status;
    this.content = content;
    this.linkTarget = linkTarget;
  }

  /** A file with its data, or a folder with its listing. */
  public static Entry of(byte[] name, Status status, Content content) {
    boolean resized = status.type() == FileType.FILE && status.size() != content.size();
    return new Entry(name, resized ? status.withSize(content.size()) : status, content, NO_TARGET);
  }

  public static Entry link(byte[] name, Status status, byte[] target) {
    return new Entry(name, status, Content.EMPTY, target);
  }

  /** A pipe or a device node. */
  public static Entry node(byte[] name, Status status) {
    return new Entry(name, status, Content.EMPTY, NO_TARGET);
  }

  public byte[] name() {
    return name;
  }

  public Status status() {
    return status;
  }

  public FileType type() {
    return status.type();
  }

  /** A file's data or a folder's listing, and empty for all else. */
  public Content content() {
    return content;
  }

  public byte[] linkTarget() {
    return linkTarget;
  }

  public Encoder writeTo(Encoder out) {
    out.bytes(name).number(Status.code(type()) << TYPE_SHIFT | status.mode());
    out.number(Integer.toUnsignedLong(status.userId()))
        .number(Integer.toUnsignedLong(status.groupId()));
    out.time(status.modified()).time(status.changed());
    out.number(status.inode()).number(Integer.toUnsignedLong(status.links()));
    if (isShared(type(), status.links())) {
      out.number(status.device());
    }
    return switch (type()) {
      case FILE, FOLDER -> out.content(content);
      case SYMLINK -> out.bytes(linkTarget);
      case CHARACTER_DEVICE, BLOCK_DEVICE -> out.number(status.node());
      case FIFO, SOCKET -> out;
    };
  }

  /**
   * Reads an entry that takes up the rest of {@code in}. Whether the name suits is left to the
   * caller.
   */
  public static Entry readFrom(Decoder in) {
    byte[] name = in.path();
    int mode = (int) in.number(0xffff, "a mode");
    FileType type = Status.type(mode >>> TYPE_SHIFT);
    if (type == null) {
      throw in.damaged("an entry has the unknown type " + (mode >>> TYPE_SHIFT));
    }
    int userId = (int) in.number(MAX_UNSIGNED_INT, "a user");
    int groupId = (int) in.number(MAX_UNSIGNED_INT, "a group");
    Timestamp modified = in.time();
    Timestamp changed = in.time();
    long inode = in.number();
    int links = (int) in.number(MAX_UNSIGNED_INT, "a count of links");
    long device = isShared(type, links) ? in.number() : 0;
    Content content = Content.EMPTY;
    byte[] target = NO_TARGET;
    long node = 0;
    switch (type) {
      case FILE, FOLDER -> content = in.content();
      case SYMLINK -> target = in.path();
      case CHARACTER_DEVICE, BLOCK_DEVICE -> node = in.number();
      case FIFO, SOCKET -> {}
    }
    if (target.length > Names.MAX_BYTES) {
      throw in.damaged("a link's target has " + target.length + " bytes");
    }
    in.skipOptionalFields();
    long size = type == FileType.FILE ? content.size() : 0;
    Status status =
        new Status(
            type,
            mode & Status.MODE_BITS,
            userId,
            groupId,
            size,
            modified,
            changed,
            device,
            inode,
            links,
            node);
    return new Entry(name, status, content, target);
  }

  private static boolean isShared(FileType type, int links) {
    return type != FileType.FOLDER && Integer.compareUnsigned(links, 1) > 0;
  }
}
