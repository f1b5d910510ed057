package dev.whorl.cli.cache;

import dev.whorl.cli.command.Failure;
import dev.whorl.device.io.Failures;
import dev.whorl.flashcache.CacheOptions;
import java.io.IOException;
import java.io.Writer;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;
import java.util.function.Consumer;

/**
 * Writes what a cache is asked for as a trace in FIU's format: a line for each block, with its MD5.
 */
final class TraceRecorder implements CacheOptions.Observer, AutoCloseable {
  private final Path path;
  private final Consumer<String> warnings;
  private final Writer out;
  private final MessageDigest md5;
  private final long startNanos = System.nanoTime();
  private boolean failed;
  private boolean wanted;

  /** The file must be new or empty, so that a slip cannot cost the origin. */
  TraceRecorder(Path path, Consumer<String> warnings) {
    this.path = path;
    this.warnings = warnings;
    try {
      md5 = MessageDigest.getInstance("MD5");
      wanted = Files.exists(path);
      if (Files.isRegularFile(path) ? Files.size(path) > 0 : wanted && isBlockDevice(path)) {
        throw Failure.usage("--record would overwrite " + path, "Name a new file.");
      }
      out = Files.newBufferedWriter(path);
    } catch (IOException e) {
      throw Failures.of("write", path, e);
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException("this Java lacks MD5", e);
    }
  }

  private static boolean isBlockDevice(Path path) throws IOException {
    return ((Integer) Files.getAttribute(path, "unix:mode") & 0170000) == 0060000;
  }

  /** A trace that cannot be written ends, and the requests go on. */
  @Override
  public synchronized void onBlock(long address, boolean written, ByteBuffer block) {
    wanted = true;
    if (!failed) {
      md5.update(block);
      String kind = written ? " 8 W 0 0 " : " 8 R 0 0 ";
      String hash = HexFormat.of().formatHex(md5.digest());
      try {
        out.write((System.nanoTime() - startNanos) + " 0 nbd " + 8 * address + kind + hash + "\n");
      } catch (IOException e) {
        fail(e);
      }
    }
  }

  /** Completes the file, and returns whether it has every request. */
  synchronized boolean finish() {
    wanted = true;
    close();
    return !failed;
  }

  private void fail(IOException cause) {
    if (!failed) {
      warnings.accept("the trace is cut short: " + Failures.of("write", path, cause).getMessage());
    }
    failed = true;
  }

  /** A server that never started leaves no file. */
  @Override
  public synchronized void close() {
    try {
      out.close();
      if (!wanted) {
        Files.deleteIfExists(path);
      }
    } catch (IOException e) {
      fail(e);
    }
  }
}
