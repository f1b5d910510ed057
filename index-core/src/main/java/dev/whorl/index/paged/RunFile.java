package dev.whorl.index.paged;

import dev.whorl.device.io.Disk;
import dev.whorl.device.io.DiskFile;
import dev.whorl.device.io.Frame;
import dev.whorl.device.io.Pages;
import dev.whorl.index.checkpoint.RebuildNeeded;
import dev.whorl.index.checkpoint.StateReader;
import dev.whorl.index.store.TableContext;
import java.nio.file.Path;
import java.util.concurrent.ThreadLocalRandom;

/** A file of table pages. Page 0 has the header, and the others are appended and never change. */
final class RunFile {
  /** The endings of such files' names. */
  static final String SUFFIXES = "(\\.[0-9]+)?";

  final long number;
  final Frame frame;
  final DiskFile file;

  /** Whether this opening made the file, and so may append to it. */
  final boolean isNew;

  int pages;
  int syncedPages;

  /** Whether a checkpoint may name the file. */
  boolean named;

  private RunFile(long number, Frame frame, DiskFile file, int pages, boolean isNew) {
    this.number = number;
    this.frame = frame;
    this.file = file;
    this.pages = pages;
    this.isNew = isNew;
    this.named = !isNew;
    this.syncedPages = isNew ? 0 : pages;
  }

  static String suffix(long number) {
    return number < 0 ? "" : "." + number;
  }

  /**
   * Creates an empty file with a random number, so that no file of another copy of the index passes
   * for it.
   */
  static RunFile create(TableContext context, Frame frame) {
    long number = ThreadLocalRandom.current().nextLong(1L << 48);
    return new RunFile(
        number,
        frame,
        context.disk().openDirect(context.path(suffix(number)), Disk.Access.CREATE),
        0,
        true);
  }

  static RunFile open(TableContext context, Frame frame, long number) {
    Path path = RebuildNeeded.unlessExists(context.disk(), context.path(suffix(number)));
    StateReader.refuseNewer(context.disk(), path, frame);
    DiskFile file = context.disk().openDirect(path, Disk.Access.READ);
    return new RunFile(
        number, frame, file, (int) Math.min(file.size() / Pages.BYTES, Integer.MAX_VALUE), false);
  }

  /** The failure of a read past the end of a file that has been cut. */
  RebuildNeeded cut() {
    return new RebuildNeeded(file.path(), "is too short");
  }
}
