package dev.whorl.pipeline.tree;

import dev.whorl.pipeline.FileType;
import dev.whorl.pipeline.content.Content;
import dev.whorl.pipeline.fs.Names;
import dev.whorl.pipeline.fs.Status;
import dev.whorl.pipeline.fs.Timestamp;
import java.util.List;

/**
 * One name in a folder.
 *
 * <pre>
 *  | name | type, mode | user | group | mtime | ctime | inode | links | device, if shared | body | optional fields |
 *  body: a file's content, a folder's listing, a link's target, or a node's device number
 * </pre>
 *
 * <p>A file's size is that of its content and its holes. Its device is kept only if it has several
 * links, which device and inode then identify: device numbers change between boots, and would
 * change every tree.
 */
public final class Entry {
  private static final byte[] NO_TARGET = {};
  private static final int TYPE_SHIFT = 12;
  private static final int ATTRIBUTES_TAG = 1;
  private static final int HOLES_TAG = 2;
  private static final long MAX_UNSIGNED_INT = 0xffff_ffffL;

  private final byte[] name;
  private final Status status;
  private final Content content;
  private final Holes holes;
  private final byte[] linkTarget;
  private final List<Attribute> attributes;

  private Entry(
      byte[] name,
      Status status,
      Content content,
      Holes holes,
      byte[] linkTarget,
      List<Attribute> attributes) {
    long size = content.size() + holes.bytes();
    this.name = name;
    this.status =
        status.type() == FileType.FILE && status.size() != size ? status.withSize(size) : status;
    this.content = content;
    this.holes = holes;
    this.linkTarget = linkTarget;
    this.attributes = attributes;
  }

  /** A file with its data, or a folder with its listing. */
  public static Entry of(byte[] name, Status status, Content content) {
    return file(name, status, content, Holes.NONE);
  }

  /** A file with its data and its holes. */
  public static Entry file(byte[] name, Status status, Content content, Holes holes) {
    return new Entry(name, status, content, holes, NO_TARGET, List.of());
  }

  public static Entry link(byte[] name, Status status, byte[] target) {
    return new Entry(name, status, Content.EMPTY, Holes.NONE, target, List.of());
  }

  /** A pipe or a device node. */
  public static Entry node(byte[] name, Status status) {
    return of(name, status, Content.EMPTY);
  }

  /**
   * The same with extended attributes, which are in the order of their names' bytes and within the
   * limits of {@link Attribute}.
   */
  public Entry withAttributes(List<Attribute> sorted) {
    return new Entry(name, status, content, holes, linkTarget, sorted);
  }

  Entry withListing(Content listing) {
    return new Entry(name, status, listing, holes, linkTarget, attributes);
  }

  public Holes holes() {
    return holes;
  }

  public List<Attribute> attributes() {
    return attributes;
  }

  /** All that is stored apart from this entry, and that it needs. */
  public List<Content> contents() {
    return holes.bytes() == 0 ? List.of(content) : List.of(content, holes.map());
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
    switch (type()) {
      case FILE, FOLDER -> out.content(content);
      case SYMLINK -> out.bytes(linkTarget);
      case CHARACTER_DEVICE, BLOCK_DEVICE -> out.number(status.node());
      case FIFO, SOCKET -> {}
    }
    if (!attributes.isEmpty()) {
      out.number(ATTRIBUTES_TAG).nested(Attribute.encode(attributes));
    }
    if (holes.bytes() > 0) {
      out.number(HOLES_TAG).nested(new Encoder().number(holes.bytes()).content(holes.map()));
    }
    return out;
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
    List<Attribute> attributes = List.of();
    Holes holes = Holes.NONE;
    while (in.hasRemaining()) {
      long tag = in.number();
      Decoder field = in.nested();
      if (tag == ATTRIBUTES_TAG) {
        attributes = Attribute.decode(field);
      } else if (tag == HOLES_TAG && type == FileType.FILE) {
        holes =
            new Holes(
                field.number(Long.MAX_VALUE - content.size(), "the length of holes"),
                field.content());
      }
    }
    Status status =
        new Status(
            type,
            mode & Status.MODE_BITS,
            userId,
            groupId,
            0,
            modified,
            changed,
            device,
            inode,
            links,
            node);
    return new Entry(name, status, content, holes, target, attributes);
  }

  private static boolean isShared(FileType type, int links) {
    return type != FileType.FOLDER && Integer.compareUnsigned(links, 1) > 0;
  }
}
