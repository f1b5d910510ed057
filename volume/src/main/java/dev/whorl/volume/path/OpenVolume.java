package dev.whorl.volume.path;

import dev.whorl.device.DiskFullException;
import dev.whorl.device.io.AlignedDevice;
import dev.whorl.device.io.Disk;
import dev.whorl.device.io.PinnedFolder;
import dev.whorl.volume.Persistence;
import dev.whorl.volume.Volume;
import dev.whorl.volume.VolumeStatistics;
import dev.whorl.volume.collect.Collector;
import dev.whorl.volume.order.Committer;
import dev.whorl.volume.order.Delayed;
import dev.whorl.volume.order.Merger;
import dev.whorl.volume.page.VolumeFile;
import dev.whorl.volume.table.BlockMap;
import dev.whorl.volume.table.Fingerprints;
import dev.whorl.volume.table.Tables;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;

/** Joins the parts of a volume. */
public final class OpenVolume extends AlignedDevice implements Volume {
  final Tables tables;
  final Fingerprints index;
  private final Disk.Lock lock;
  private final Settings settings;
  private final Committer committer;
  private final Merger merger;
  private final Delayed delayed;
  private final Collector collector;
  private final Reads reads;
  private final Background background;

  private OpenVolume(
      Disk disk, Path directory, PinnedFolder lock, VolumeFile file, Settings settings) {
    super("the volume in " + directory, file.header().sizeBytes());
    this.lock = lock;
    this.settings = settings;
    tables = new Tables(file, settings.cachePages(), settings.maxCount());
    committer = new Committer(tables);
    index = VolumeFolder.fingerprints(disk, lock, directory, settings, tables::noteLoss);
    merger = new Merger(committer::commit, settings.mergeDelay());
    delayed = new Delayed(tables, committer, index, settings.order());
    collector =
        new Collector(
            tables, committer, delayed, index, settings.windowGroups(), settings.leastGarbage());
    reads = new Reads(tables);
    background = new Background(delayed, collector);
    try {
      // This also syncs whatever a process that was killed left in the page cache.
      committer.mark(false);
    } catch (RuntimeException e) {
      index.close();
      throw e;
    }
    if (settings.background()) {
      background.start(!tables.isExact());
    }
  }

  public static OpenVolume open(Disk disk, Path directory, Settings settings) {
    PinnedFolder lock = VolumeFolder.lock(disk, directory);
    VolumeFile file = null;
    try {
      file = VolumeFolder.openFile(lock, directory);
      return new OpenVolume(disk, directory, lock, file, settings);
    } catch (RuntimeException e) {
      try (lock;
          VolumeFile _ = file) {
        throw e;
      }
    }
  }

  @Override
  protected void readBlocks(long first, ByteBuffer into) {
    reads.read(first, into);
  }

  @Override
  protected void writeBlocks(long first, ByteBuffer from) {
    keepPace(true);
    try {
      change(new Write(tables, delayed, index, first, from, false)::run);
    } catch (DiskFullException _) {
      collector.sweep(true);
      change(new Write(tables, delayed, index, first, from, true)::run);
    }
  }

  @Override
  protected void clearBlocks(long first, int count, boolean must) {
    keepPace(false);
    change(
        () -> {
          for (long at = first; at < first + count; ) {
            at = unmapLeaf(at, first + count);
          }
        });
  }

  /** Returns where to go on. */
  private long unmapLeaf(long from, long limit) {
    synchronized (tables) {
      long at = tables.map.skipMissing(from, _ -> {});
      long end = Math.min(limit, (from / BlockMap.LEAF_ADDRESSES + 1) * BlockMap.LEAF_ADDRESSES);
      for (; at < end; at++) {
        delayed.decrement(BlockMap.blockOf(tables.map.set(at, BlockMap.HOLE)));
      }
      return at;
    }
  }

  private void change(Runnable change) {
    tables.file.requireSound();
    tables.changes.readLock().lock();
    try {
      change.run();
    } finally {
      tables.changes.readLock().unlock();
    }
  }

  /** Wakes the background in good time, and has the caller do its work if it has fallen behind. */
  private void keepPace(boolean needsBlocks) {
    boolean commits;
    boolean sweeps;
    int backlog;
    synchronized (tables) {
      commits = tables.pages.needsCommit();
      sweeps = needsBlocks && collector.isOverdue();
      backlog = delayed.backlog();
      if (backlog >= settings.backlog() * 2 / 3 || collector.isDue()) {
        background.wake();
      }
    }
    if (backlog >= settings.backlog()) {
      delayed.settleFrom(settings.backlog());
    } else if (commits) {
      committer.relieve();
    }
    if (sweeps) {
      collector.sweep(false);
    }
  }

  @Override
  protected void afterChange() {
    if (settings.persistence() == Persistence.STRONG) {
      merger.await();
    }
  }

  @Override
  protected void flushBlocks() {
    merger.await();
  }

  @Override
  public Extent extent(long position, long length) {
    Objects.checkFromIndexSize(position, length, size());
    try (Disk.Lock _ = whileOpen()) {
      return reads.extent(position, length);
    }
  }

  @Override
  public VolumeStatistics statistics() {
    try (Disk.Lock _ = whileOpen()) {
      delayed.settle();
      return reads.statistics();
    }
  }

  @Override
  public void collect() {
    try (Disk.Lock _ = whileOpen()) {
      collector.collect();
    }
  }

  @Override
  public List<String> check() {
    try (Disk.Lock _ = whileOpen()) {
      Scrub scrub = new Scrub(this, tables);
      if (scrub.run()) {
        collector.collect();
        collector.takeDamage().forEach(scrub::note);
      }
      return scrub.lines();
    }
  }

  @Override
  protected void release() {
    try (lock;
        VolumeFile _ = tables.file) {
      try (index) {
        background.close();
        delayed.settle();
      }
      committer.mark(tables.isExact());
    }
  }
}
