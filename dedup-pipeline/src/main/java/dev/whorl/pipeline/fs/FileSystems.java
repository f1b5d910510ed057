package dev.whorl.pipeline.fs;

/**
 * What may be assumed of the file system under a descriptor. Only the common local ones are taken
 * at their word: FUSE, network and stacked file systems pass on whatever lies behind them.
 */
public final class FileSystems {
  // The values of f_type, which begins struct statfs.
  private static final int EXT = 0xef53;
  private static final int XFS = 0x58465342;
  private static final int BTRFS = 0x9123683e;
  private static final int F2FS = 0xf2f52010;
  private static final int TMPFS = 0x01021994;
  private static final int ZFS = 0x2fc12fc1;
  private static final int UNKNOWN = 0;

  private static final long FS_IOC_GETFLAGS = 0x80086601L;
  private static final int FS_CASEFOLD_FL = 0x40000000;
  private static final int ENOTTY = 25;

  private FileSystems() {}

  /** Whether two files there never have the same device and inode numbers at once. */
  public static boolean hasUniqueInodes(Descriptor file) {
    int type = typeOf(file);
    return isPlain(type) || type == ZFS;
  }

  /** Whether names in this folder, and in new folders under it, match only byte for byte. */
  public static boolean hasExactNames(Folder folder) {
    if (!isPlain(typeOf(folder))) {
      return false;
    }
    Caller caller = Caller.current();
    long result =
        caller.call(Call.IOCTL, folder.number, FS_IOC_GETFLAGS, caller.structAddress(), 0, 0);
    return result == -ENOTTY || (result == 0 && (caller.struct().getInt(0) & FS_CASEFOLD_FL) == 0);
  }

  /** Whether writing is cheaper into space that was reserved. Btrfs would stop compressing. */
  static boolean gainsByReserving(Descriptor file) {
    int type = typeOf(file);
    return type == EXT || type == XFS;
  }

  private static boolean isPlain(int type) {
    return type == EXT || type == XFS || type == BTRFS || type == F2FS || type == TMPFS;
  }

  private static int typeOf(Descriptor file) {
    Caller caller = Caller.current();
    return caller.call(Call.FSTATFS, file.number, caller.structAddress(), 0, 0, 0) == 0
        ? caller.struct().getInt(0)
        : UNKNOWN;
  }
}
