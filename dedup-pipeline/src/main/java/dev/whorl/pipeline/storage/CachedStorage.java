package dev.whorl.pipeline.storage;

import dev.whorl.device.DiskFullException;
import dev.whorl.device.LockedException;
import dev.whorl.device.io.Disk;
import dev.whorl.flashcache.files.FileCache;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Reads a storage's files through a flash cache, once that is {@linkplain #open open}. It is only
 * for files whose names are random, and so never stand for other bytes. It may still have the size
 * and bytes of a file that has been deleted.
 */
public final class CachedStorage implements Storage {
  /** Where the cache lies, and its size; 0 for the size that it has. */
  public record Setting(Path directory, long sizeBytes) {}

  private final Storage storage;
  private final Disk disk;
  private final Setting setting;
  private volatile @Nullable FileCache cache;

  public CachedStorage(Storage storage, Disk disk, Setting setting) {
    this.storage = storage;
    this.disk = disk;
    this.setting = setting;
  }

  public synchronized void open() {
    try {
      if (cache == null) {
        cache = FileCache.open(disk, setting.directory(), setting.sizeBytes());
      }
    } catch (LockedException | DiskFullException _) {
      // Reading goes on without it.
    }
  }

  @Override
  public long size(String name) {
    FileCache open = cache;
    return open == null ? storage.size(name) : open.size(name, () -> storage.size(name));
  }

  @Override
  public void read(String name, long position, ByteBuffer into) {
    FileCache open = cache;
    if (open == null) {
      storage.read(name, position, into);
    } else {
      open.read(
          name,
          () -> storage.size(name),
          position,
          into,
          (at, part) -> storage.read(name, at, part));
    }
  }

  @Override
  public void distrust(String name) {
    FileCache open = cache;
    if (open != null) {
      open.forget(name);
    }
  }

  @Override
  public void put(String name, ByteBuffer bytes) {
    distrust(name);
    storage.put(name, bytes);
  }

  @Override
  public List<String> list(String folder) {
    return storage.list(folder);
  }

  @Override
  public Map<String, Instant> times(String folder) {
    return storage.times(folder);
  }

  @Override
  public void delete(List<String> names) {
    names.forEach(this::distrust);
    storage.delete(names);
  }

  @Override
  public Optional<String> retentionWarning() {
    return storage.retentionWarning();
  }

  @Override
  public boolean isRemote() {
    return storage.isRemote();
  }

  @Override
  public String describe(String name) {
    return storage.describe(name);
  }

  @Override
  public synchronized void close() {
    try (FileCache _ = cache) {
      cache = null;
    }
  }
}
