package dev.whorl.device.io;

import dev.whorl.device.DiskFullException;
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
    String reason = reason(cause);
    if (reason.contains("No space left") || reason.contains("quota exceeded")) {
      return new DiskFullException(path.toString(), cause);
    }
    return new StorageException("cannot " + verb + " " + path + ": " + reason, cause);
  }

  private static String reason(IOException cause) {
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
