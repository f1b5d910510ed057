package dev.whorl.pipeline.snapshot;

import dev.whorl.pipeline.FileType;
import dev.whorl.pipeline.RawPath;
import dev.whorl.pipeline.SnapshotEntry;
import dev.whorl.pipeline.fs.Trail;
import dev.whorl.pipeline.tree.Entry;
import java.time.Instant;
import java.util.Optional;

/** An entry as the API shows it. */
record Listed(Entry entry, Trail trail) implements SnapshotEntry {
  @Override
  public RawPath path() {
    return trail.path();
  }

  @Override
  public FileType type() {
    return entry.type();
  }

  @Override
  public int mode() {
    return entry.status().mode();
  }

  @Override
  public long userId() {
    return Integer.toUnsignedLong(entry.status().userId());
  }

  @Override
  public long groupId() {
    return Integer.toUnsignedLong(entry.status().groupId());
  }

  @Override
  public long size() {
    return entry.status().size();
  }

  @Override
  public Instant modified() {
    return entry.status().modified().toInstant();
  }

  @Override
  public Optional<RawPath> linkTarget() {
    return type() == FileType.SYMLINK
        ? Optional.of(RawPath.of(entry.linkTarget()))
        : Optional.empty();
  }

  @Override
  public String toString() {
    return trail.toString();
  }
}
