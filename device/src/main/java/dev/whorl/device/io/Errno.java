package dev.whorl.device.io;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.channels.Pipe;
import java.nio.file.FileSystemException;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * The system errors that Whorl tells apart.
 *
 * <p>The JDK drops an error's number and keeps only the C library's text for it, which depends on
 * the library and the language. Asking the library would need native access. So a text is compared
 * with the English ones, with the one that this process gets when it causes the error on purpose,
 * and with the {@linkplain LibcMessages translations} that are installed.
 */
public enum Errno {
  ENOSPC("No space left on device"),
  EDQUOT("Disk quota exceeded", "Quota exceeded"),
  EPIPE("Broken pipe"),
  EINVAL("Invalid argument"),
  EOPNOTSUPP("Operation not supported", "Not supported"),
  EIO("Input/output error", "I/O error"),
  /** A file system's checksum fails. */
  EBADMSG("Bad message"),
  /** A file system's structures are corrupt. */
  EUCLEAN("Structure needs cleaning"),
  /** A block device reports a medium error. */
  ENODATA("No data available");

  /** The text of glibc, and that of musl where it differs. */
  @SuppressWarnings("ImmutableEnumChecker")
  private final List<String> english;

  @SuppressWarnings("ImmutableEnumChecker") // A cache of what never changes.
  private volatile @Nullable String observed;

  Errno(String... english) {
    this.english = List.of(english);
  }

  /** Whether an exception of the JDK reports this error. */
  public boolean matches(IOException failure) {
    if (failure instanceof FileSystemException typed && typed.getReason() == null) {
      // The JDK has a class for this error, such as NoSuchFileException.
      return false;
    }
    String reason = Failures.reason(failure);
    if (english.stream().anyMatch(text -> contains(reason, text))
        || observed().filter(reason::contains).isPresent()) {
      return true;
    }
    return english.stream()
        .flatMap(text -> LibcMessages.translations(text).stream())
        .anyMatch(reason::contains);
  }

  private static boolean contains(String reason, String text) {
    return reason.toLowerCase(Locale.ROOT).contains(text.toLowerCase(Locale.ROOT));
  }

  private Optional<String> observed() {
    if (observed == null) {
      try {
        observed = provoke();
      } catch (IOException _) {
        // The process may be out of descriptors just now, so the next call tries again.
      }
    }
    return Optional.ofNullable(observed).filter(text -> !text.isBlank());
  }

  /** Causes this error without harm and returns its text, or null if there is no way to. */
  private @Nullable String provoke() throws IOException {
    return switch (this) {
      case ENOSPC -> LockGuard.fullDeviceMessage();
      case EPIPE -> {
        Pipe pipe = Pipe.open();
        try (Pipe.SinkChannel sink = pipe.sink()) {
          pipe.source().close();
          yield messageOf(() -> sink.write(ByteBuffer.allocate(1)));
        }
      }
      case EINVAL -> {
        try (FileChannel device = FileChannel.open(Path.of("/dev/null"))) {
          yield messageOf(() -> device.force(false));
        }
      }
      default -> null;
    };
  }

  private interface Call {
    void run() throws IOException;
  }

  private static @Nullable String messageOf(Call call) {
    try {
      call.run();
      return null;
    } catch (IOException e) {
      // A subclass is the JDK's own failure, such as an interrupt.
      return e.getClass() == IOException.class ? e.getMessage() : null;
    }
  }
}
