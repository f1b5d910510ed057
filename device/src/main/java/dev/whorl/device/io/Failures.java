package dev.whorl.device.io;

import dev.whorl.device.DamagedException;
import dev.whorl.device.DiskFullException;
import dev.whorl.device.ForeignFileException;
import dev.whorl.device.StorageException;
import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.NoSuchFileException;
import java.nio.file.NotDirectoryException;
import java.nio.file.Path;
import java.util.Objects;

/** Turns what the operating system reports into an exception that names the path and the cause. */
public final class Failures {
  private Failures() {}

  /** The exception for a failure to {@code verb} the path, such as "read". */
  public static StorageException of(String verb, Path path, IOException cause) {
    if (Errno.ENOSPC.matches(cause) || Errno.EDQUOT.matches(cause)) {
      return new DiskFullException(path.toString(), cause);
    }
    return new StorageException("cannot " + verb + " " + path + ": " + reason(cause), cause);
  }

  /** Whether a read failed because the device or the file system cannot give those bytes. */
  public static boolean isReadError(StorageException failure) {
    IOException cause = Objects.requireNonNull(failure.getCause());
    // Whorl's own failures quote paths, and those may hold any text.
    return !Objects.equals(cause.getMessage(), failure.getMessage())
        && (Errno.EIO.matches(cause)
            || Errno.EBADMSG.matches(cause)
            || Errno.EUCLEAN.matches(cause)
            || Errno.ENODATA.matches(cause));
  }

  /**
   * Returns if a read failed because the bytes are wrong or cannot be had from the device. Any
   * other failure says nothing of the bytes, and is thrown.
   */
  public static void requireDamage(StorageException failure) {
    if (!(failure instanceof DamagedException
        || failure instanceof ForeignFileException
        || isReadError(failure))) {
      throw failure;
    }
  }

  static String reason(IOException cause) {
    return switch (cause) {
      case NoSuchFileException _ -> "No such file or directory";
      case AccessDeniedException _ -> "Permission denied";
      case NotDirectoryException _ -> "Not a directory";
      case FileAlreadyExistsException _ -> "File exists";
      case FileSystemException e when e.getReason() != null -> e.getReason();
      default -> Objects.requireNonNullElse(cause.getMessage(), cause.toString());
    };
  }
}
