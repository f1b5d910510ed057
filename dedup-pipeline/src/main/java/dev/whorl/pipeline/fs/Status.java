package dev.whorl.pipeline.fs;

import dev.whorl.pipeline.FileType;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * What an inode says of its file.
 *
 * @param mode the permissions with the setuid, setgid and sticky bits
 * @param size in bytes for a regular file, and 0 for all else
 * @param device the file system that holds it: major number in the high half, minor in the low
 * @param node the device that a device node stands for, in the same form
 */
public record Status(
    FileType type,
    int mode,
    int userId,
    int groupId,
    long size,
    Timestamp modified,
    Timestamp changed,
    long device,
    long inode,
    int links,
    long node) {
  public static final int MODE_BITS = 07777;

  private static final int STATX_BASIC_STATS = 0x7ff;

  /** The same, but for the size. */
  public Status withSize(long bytes) {
    return new Status(
        type, mode, userId, groupId, bytes, modified, changed, device, inode, links, node);
  }

  /** The same, but for the time of the inode's last change. */
  public Status withChanged(Timestamp time) {
    return new Status(
        type, mode, userId, groupId, size, modified, time, device, inode, links, node);
  }

  /** The same, but for the inode number. */
  public Status withInode(long number) {
    return new Status(
        type, mode, userId, groupId, size, modified, changed, device, number, links, node);
  }

  /** Whether type, size, both times and inode are equal. Devices get new numbers at a boot. */
  public boolean isUnchangedSince(Status earlier) {
    return type == earlier.type
        && size == earlier.size
        && inode == earlier.inode
        && modified.equals(earlier.modified)
        && changed.equals(earlier.changed);
  }

  /** Whether both describe one inode. */
  public boolean isSameFile(Status other) {
    return inode == other.inode && device == other.device;
  }

  /** The number for a type in the top four bits of a mode, and in a directory entry. */
  public static int code(FileType type) {
    return switch (type) {
      case FIFO -> 1;
      case CHARACTER_DEVICE -> 2;
      case FOLDER -> 4;
      case BLOCK_DEVICE -> 6;
      case FILE -> 8;
      case SYMLINK -> 10;
      case SOCKET -> 12;
    };
  }

  /** The type with that {@link #code}, if there is one. */
  public static @Nullable FileType type(int code) {
    return switch (code) {
      case 1 -> FileType.FIFO;
      case 2 -> FileType.CHARACTER_DEVICE;
      case 4 -> FileType.FOLDER;
      case 6 -> FileType.BLOCK_DEVICE;
      case 8 -> FileType.FILE;
      case 10 -> FileType.SYMLINK;
      case 12 -> FileType.SOCKET;
      default -> null;
    };
  }

  /** Calls {@code statx}, whose structure is the same on every architecture. */
  static Status read(int descriptor, byte[] name, int flags) throws SystemException {
    Caller caller = Caller.current();
    caller.checked(
        Call.STATX,
        descriptor,
        caller.name(name),
        flags,
        STATX_BASIC_STATS,
        caller.structAddress());
    ByteBuffer statx = caller.struct();
    int mode = statx.getChar(28);
    FileType type = type(mode >>> 12);
    if (type == null) {
      throw new SystemException(SystemException.EINVAL);
    }
    return new Status(
        type,
        mode & MODE_BITS,
        statx.getInt(20),
        statx.getInt(24),
        type == FileType.FILE ? statx.getLong(40) : 0,
        timestamp(statx, 112),
        timestamp(statx, 96),
        deviceNumber(statx, 136),
        statx.getLong(32),
        statx.getInt(16),
        deviceNumber(statx, 128));
  }

  /** The space on disk of the file that this thread's last call, a {@link #read}, was for. */
  static long lastAllocatedBytes() {
    return Caller.current().struct().getLong(48) * 512;
  }

  private static Timestamp timestamp(ByteBuffer statx, int offset) {
    // A damaged file system can report more than a second's worth of nanoseconds.
    return new Timestamp(
        statx.getLong(offset), Math.clamp(statx.getInt(offset + 8), 0, 999_999_999));
  }

  private static long deviceNumber(ByteBuffer statx, int offset) {
    return (long) statx.getInt(offset) << 32 | Integer.toUnsignedLong(statx.getInt(offset + 4));
  }
}
