package dev.whorl.pipeline.backup;

import dev.whorl.pipeline.FileType;
import dev.whorl.pipeline.fs.AttributeReader;
import dev.whorl.pipeline.fs.Folder;
import dev.whorl.pipeline.fs.Status;
import dev.whorl.pipeline.fs.SystemException;
import dev.whorl.pipeline.fs.Trail;
import dev.whorl.pipeline.report.Reporter;
import java.util.concurrent.CancellationException;
import org.jspecify.annotations.Nullable;

/** Adds up the sizes of a backup's files on a thread of its own, so that progress has a total. */
final class SizeScan implements SourceWalk.Visitor, AutoCloseable {
  private final Thread thread;
  private final boolean readsSpecial;
  private long bytes;

  private SizeScan(Source root, Exclusions exclusions, boolean readsSpecial, Reporter reporter) {
    this.readsSpecial = readsSpecial;
    thread =
        Thread.ofPlatform()
            .name("whorl-scan")
            .daemon()
            .unstarted(() -> run(root, exclusions, reporter));
  }

  /** Starts a scan, or returns null if no one would hear of its result. */
  static @Nullable SizeScan start(
      Source root, Exclusions exclusions, boolean readsSpecial, Reporter reporter) {
    if (!reporter.showsProgress()) {
      return null;
    }
    SizeScan scan = new SizeScan(root, exclusions, readsSpecial, reporter);
    scan.thread.start();
    return scan;
  }

  private void run(Source root, Exclusions exclusions, Reporter reporter) {
    try {
      SourceWalk.walk(root, exclusions, this);
      reporter.expect(bytes);
    } catch (CancellationException _) {
      // The backup ended first.
    }
  }

  @Override
  public void enter(Site site, Status status, @Nullable AttributeReader attributes) {}

  @Override
  public void leave() {}

  @Override
  public void leaf(Folder parent, Site site, FileType type) throws SystemException {
    bytes +=
        readsSpecial && site.given() != null && type != FileType.FILE
            ? SpecialSources.deviceBytes(parent, site)
            : parent.statusOf(site.name()).size();
  }

  @Override
  public void excluded(Trail trail) {}

  @Override
  public void unreadable(Trail trail, String reason) {}

  @Override
  public void close() {
    thread.interrupt();
  }
}
