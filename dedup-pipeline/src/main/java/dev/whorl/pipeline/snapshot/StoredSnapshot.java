package dev.whorl.pipeline.snapshot;

import dev.whorl.pipeline.RawPath;
import dev.whorl.pipeline.Snapshot;
import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A snapshot as it lies in storage, where it takes {@code storedBytes}. */
public record StoredSnapshot(String id, SnapshotRoot root, long storedBytes) implements Snapshot {
  /** What all copies of a snapshot share, in whatever repository. */
  public String lineage() {
    return root.original().isEmpty() ? id : root.original();
  }

  @Override
  public Instant time() {
    return root.time().toInstant();
  }

  @Override
  public String host() {
    return root.host().toString();
  }

  @Override
  public List<RawPath> paths() {
    return root.paths();
  }

  @Override
  public List<RawPath> absolutePaths() {
    return root.absolutePaths();
  }

  @Override
  public List<String> tags() {
    return root.tags();
  }

  @Override
  public long files() {
    return root.tree().files();
  }

  @Override
  public long folders() {
    return root.tree().folders();
  }

  @Override
  public long bytes() {
    return root.tree().bytes();
  }

  /** The id is the hash of all the rest. */
  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof StoredSnapshot that && id.equals(that.id);
  }

  @Override
  public int hashCode() {
    return id.hashCode();
  }

  @Override
  public String toString() {
    return "snapshot " + Snapshots.abbreviate(id);
  }
}
