package dev.whorl.pipeline.fs;

import dev.whorl.pipeline.FileType;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * An open folder. Its methods take the name of something in it, and unless they say so do not
 * follow a symbolic link of that name.
 */
public final class Folder extends Descriptor {
  private static final byte[] ROOT = {'/'};
  private static final byte[] DOT = {'.'};

  private static final int AT_REMOVEDIR = 0x200;
  private static final int LOCK_SHARED = 1;
  private static final int LOCK_EXCLUSIVE = 2;
  private static final int LOCK_NO_WAIT = 4;

  // In struct statx.
  private static final int ATTRIBUTES_OFFSET = 8;
  private static final long MOUNT_ROOT = 0x2000;

  // The offsets in struct linux_dirent64.
  private static final int RECORD_LENGTH = 16;
  private static final int NAME = 19;

  private Folder(int number) {
    super(number);
  }

  /**
   * Takes each of {@code names} in turn from the root or the working directory, as {@link
   * #follow(byte[])} does.
   */
  public static Folder follow(boolean fromRoot, List<byte[]> names) throws SystemException {
    Folder folder = new Folder(Linux.AT_FDCWD).follow(fromRoot ? ROOT : DOT);
    for (byte[] name : names) {
      folder = folder.moveTo(name);
    }
    return folder;
  }

  /** Opens a folder only to reach what is in it, following a link. It need not be readable. */
  public Folder follow(byte[] name) throws SystemException {
    return new Folder((int) Caller.check(open(name, Linux.O_PATH | Linux.O_DIRECTORY, 0)));
  }

  /** As {@link #follow(byte[])}, and closes this folder whether that works or not. */
  public Folder moveTo(byte[] name) throws SystemException {
    try {
      return follow(name);
    } finally {
      close();
    }
  }

  /** Opens a folder to list it or to change it. */
  public Folder openFolder(byte[] name) throws SystemException {
    return new Folder(openToRead(name, Linux.O_NOFOLLOW | Linux.O_DIRECTORY));
  }

  /** This folder once more, opened as {@link #openFolder} does. */
  public Folder reopen() throws SystemException {
    return openFolder(DOT);
  }

  /**
   * Opens a file to read it. It does not block if a pipe has taken the file's place. It does wait
   * for the holder of a lease, whom the kernel gives {@code fs.lease-break-time} seconds to yield.
   */
  public OpenFile openFile(byte[] name) throws SystemException {
    try {
      return new OpenFile(openToRead(name, Linux.O_NOFOLLOW | Linux.O_NONBLOCK | Linux.O_NOCTTY));
    } catch (SystemException e) {
      if (!e.is(SystemException.EAGAIN)) {
        throw e;
      }
      // Polling would lose to a holder who takes a new lease at once. A blocked open forbids that.
      try (Pinned leased = pin(name)) {
        if (leased.status().type() != FileType.FILE) {
          throw e;
        }
        return openWaiting(leased);
      }
    }
  }

  /** Opens the very file that is held, to read it. This waits for a pipe's writer, or a lease. */
  public OpenFile openWaiting(Pinned file) throws SystemException {
    return new OpenFile(openToRead(Pinned.pathOf(file.number), Linux.O_NOCTTY));
  }

  /** Creates a file to write it, or returns null if the name is taken. */
  public @Nullable OpenFile createFile(byte[] name, int mode) throws SystemException {
    long result = open(name, Linux.O_WRONLY | Linux.O_CREAT | Linux.O_EXCL, mode);
    return result == -SystemException.EEXIST ? null : new OpenFile((int) Caller.check(result));
  }

  /** Creates a folder, or returns false if the name is taken. */
  public boolean createFolder(byte[] name, int mode) throws SystemException {
    Caller caller = Caller.current();
    return created(caller.call(Call.MKDIRAT, number, caller.name(name), mode, 0, 0));
  }

  /** Creates a symbolic link, or returns false if the name is taken. */
  public boolean createLink(byte[] name, byte[] target) throws SystemException {
    Caller caller = Caller.current();
    return created(
        caller.call(Call.SYMLINKAT, caller.secondName(target), number, caller.name(name), 0, 0));
  }

  /**
   * Creates a pipe or a device node that no one may open yet, or returns false if the name is
   * taken.
   */
  public boolean createNode(byte[] name, FileType type, long node) throws SystemException {
    long major = node >>> 32;
    long minor = node & 0xffff_ffffL;
    if (major >= 1 << 12 || minor >= 1 << 20) {
      throw new SystemException(SystemException.EINVAL);
    }
    long encoded = (minor & 0xff) | (major << 8) | ((minor & ~0xffL) << 12);
    Caller caller = Caller.current();
    return created(
        caller.call(Call.MKNODAT, number, caller.name(name), Status.code(type) << 12, encoded, 0));
  }

  public Status statusOf(byte[] name) throws SystemException {
    return Status.read(number, name, Linux.AT_SYMLINK_NOFOLLOW | Linux.AT_NO_AUTOMOUNT);
  }

  /** As {@link #statusOf}, but null if nothing has that name. */
  public @Nullable Status statusIfPresent(byte[] name) throws SystemException {
    try {
      return statusOf(name);
    } catch (SystemException e) {
      if (e.is(SystemException.ENOENT)) {
        return null;
      }
      throw e;
    }
  }

  public byte[] readLink(byte[] name) throws SystemException {
    Caller caller = Caller.current();
    long length =
        caller.checked(
            Call.READLINKAT,
            number,
            caller.name(name),
            caller.structAddress(),
            Caller.PATH_BYTES,
            0);
    if (length == Caller.PATH_BYTES) {
      throw new SystemException(SystemException.ENAMETOOLONG);
    }
    byte[] target = new byte[(int) length];
    caller.struct().get(0, target);
    return target;
  }

  /** Renames within this folder, replacing anything but a folder. */
  public void rename(byte[] from, byte[] to) throws SystemException {
    move(from, this, to);
  }

  /** As {@link #rename}, into another folder. */
  public void move(byte[] from, Folder into, byte[] to) throws SystemException {
    Caller caller = Caller.current();
    caller.checked(Call.RENAMEAT, number, caller.name(from), into.number, caller.secondName(to), 0);
  }

  /** Deletes anything but a folder. */
  public void delete(byte[] name) throws SystemException {
    Caller caller = Caller.current();
    caller.checked(Call.UNLINKAT, number, caller.name(name), 0, 0, 0);
  }

  /** Deletes an empty folder. */
  public void deleteFolder(byte[] name) throws SystemException {
    Caller caller = Caller.current();
    caller.checked(Call.UNLINKAT, number, caller.name(name), AT_REMOVEDIR, 0, 0);
  }

  /** Gives a file of {@code from} a further name here, or returns false if that name is taken. */
  public boolean createHardLink(byte[] name, Folder from, byte[] existing) throws SystemException {
    Caller caller = Caller.current();
    return created(
        caller.call(
            Call.LINKAT, from.number, caller.secondName(existing), number, caller.name(name), 0));
  }

  /** Takes hold of whatever has this name, without opening it. */
  public Pinned pin(byte[] name) throws SystemException {
    return new Pinned((int) Caller.check(open(name, Linux.O_PATH | Linux.O_NOFOLLOW, 0)));
  }

  /** As {@link #pin(byte[])}, following a link. */
  public Pinned pinTarget(byte[] name) throws SystemException {
    return new Pinned((int) Caller.check(open(name, Linux.O_PATH, 0)));
  }

  /** Takes hold of this folder, however closed it is. Each is closed by itself. */
  public Pinned pin() throws SystemException {
    return new Pinned((int) Caller.check(open(Pinned.pathOf(number), Linux.O_PATH, 0)));
  }

  /**
   * As {@link #openFolder}; but one that may not be listed is opened only to reach what is in it.
   */
  public Folder enter(byte[] name) throws SystemException {
    long result = open(name, Linux.O_DIRECTORY | Linux.O_NOFOLLOW, 0);
    if (result == -SystemException.EACCES) {
      result = open(name, Linux.O_PATH | Linux.O_DIRECTORY | Linux.O_NOFOLLOW, 0);
    }
    return new Folder((int) Caller.check(result));
  }

  /** Whether something is mounted here. Before Linux 5.8 the answer is always no. */
  public boolean isMountPoint() throws SystemException {
    Caller caller = Caller.current();
    caller.checked(
        Call.STATX, number, caller.name(NO_NAME), Linux.AT_EMPTY_PATH, 0, caller.structAddress());
    return (caller.struct().getLong(ATTRIBUTES_OFFSET) & MOUNT_ROOT) != 0;
  }

  /**
   * Takes an advisory lock until this is closed, in place of the one before. Returns false only if
   * another is in the way.
   */
  public boolean tryLock(boolean exclusive) {
    return Caller.current()
            .call(
                Call.FLOCK,
                number,
                (exclusive ? LOCK_EXCLUSIVE : LOCK_SHARED) | LOCK_NO_WAIT,
                0,
                0,
                0)
        != -SystemException.EAGAIN;
  }

  /** Some more of the names in it, dots included, in no order; none after the last. */
  public List<byte[]> moreNames() throws SystemException {
    Caller caller = Caller.current();
    ByteBuffer records = caller.transfer();
    long end = caller.checked(Call.GETDENTS, number, caller.transferAddress(), 32 << 10, 0, 0);
    List<byte[]> names = new ArrayList<>();
    for (int at = 0; at < end; at += records.getChar(at + RECORD_LENGTH)) {
      names.add(Caller.terminated(records, at + NAME));
    }
    return names;
  }

  private int openToRead(byte[] name, int flags) throws SystemException {
    // Leaving the access time alone saves a write for each file, but only its owner may ask that.
    long result = open(name, flags | Linux.O_NOATIME, 0);
    if (result == -SystemException.EPERM) {
      result = open(name, flags, 0);
    }
    return (int) Caller.check(result);
  }

  private long open(byte[] name, int flags, int mode) throws SystemException {
    Caller caller = Caller.current();
    return caller.call(Call.OPENAT, number, caller.name(name), flags | Linux.O_CLOEXEC, mode, 0);
  }

  private static boolean created(long result) throws SystemException {
    return result != -SystemException.EEXIST && Caller.check(result) == 0;
  }
}
