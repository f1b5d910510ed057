package dev.whorl.cli.print;

import dev.whorl.device.io.Errno;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Buffers standard output, and remembers a failure instead of throwing it, so that a command whose
 * reader has gone still ends with its own exit code.
 */
final class StandardOutput extends OutputStream {
  private final OutputStream out;
  private @Nullable IOException failure;

  StandardOutput(OutputStream out) {
    this.out = new BufferedOutputStream(out, 32 << 10);
  }

  @Override
  public void write(int b) {
    write(new byte[] {(byte) b}, 0, 1);
  }

  @Override
  public void write(byte[] bytes, int offset, int length) {
    try {
      if (failure == null) {
        out.write(bytes, offset, length);
      }
    } catch (IOException e) {
      failure = e;
    }
  }

  @Override
  public void flush() {
    try {
      if (failure == null) {
        out.flush();
      }
    } catch (IOException e) {
      failure = e;
    }
  }

  boolean isBroken() {
    return failure != null;
  }

  /** Why output was lost, unless it is only that the reader had seen enough. */
  Optional<String> failure() {
    return Optional.ofNullable(failure)
        .filter(cause -> !Errno.EPIPE.matches(cause))
        .map(cause -> String.valueOf(cause.getMessage()));
  }
}
