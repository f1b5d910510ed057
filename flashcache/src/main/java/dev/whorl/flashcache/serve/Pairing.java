package dev.whorl.flashcache.serve;

import dev.whorl.device.ForeignFileException;
import dev.whorl.device.StorageException;
import dev.whorl.flashcache.files.FileCache;
import dev.whorl.flashcache.flash.Identity;
import dev.whorl.flashcache.origin.Origin;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.List;

/**
 * Decides how far a cache may be believed about its origin, by a stamp that it saves with its
 * state.
 */
final class Pairing {
  private final Origin origin;
  private final Path directory;
  private final boolean trusted;
  private final String stampAtOpening;
  private boolean stampMatched;
  private volatile boolean written;

  Pairing(Origin origin, Path directory, boolean trusted) {
    this.origin = origin;
    this.directory = directory;
    this.trusted = trusted;
    stampAtOpening = origin.stamp().orElse("");
  }

  void requireOwner(Identity identity) {
    if (identity.owner().equals(FileCache.OWNER) || (!trusted && !origin.is(identity.owner()))) {
      List<String> lines = identity.owner().lines().toList();
      throw new ForeignFileException(
          directory.toString(),
          "the cache of " + origin.name() + ": it was made for " + describe(lines));
    }
  }

  private String describe(List<String> owner) {
    String name = owner.isEmpty() ? "" : owner.getLast();
    return origin.identity().endsWith("\n" + name) ? "an earlier file of that name" : name;
  }

  /** Whether the clean blocks that were saved with this stamp still hold. */
  boolean judge(ByteBuffer note, int dirtyBlocks) {
    String saved = StandardCharsets.UTF_8.decode(note).toString();
    boolean comparable = !saved.isEmpty() && !stampAtOpening.isEmpty();
    stampMatched = comparable && saved.equals(stampAtOpening);
    if (trusted || stampMatched) {
      return true;
    }
    if (comparable && dirtyBlocks > 0) {
      throw changed(dirtyBlocks);
    }
    return false;
  }

  /** Whether {@link #judge} has left it open if the origin has changed, as after a crash. */
  boolean isInDoubt() {
    return !trusted && !stampMatched;
  }

  StorageException changed(int dirtyBlocks) {
    return new StorageException(
        "%s has changed since the cache in %s was last used, and that still holds %d dirty blocks for it: trust the origin (--trust-origin) to keep them, or delete the cache to drop them"
            .formatted(origin.name(), directory, dirtyBlocks));
  }

  void noteWrite() {
    written = true;
  }

  /** If the cache has not written, a stranger's change during this run shows at the next. */
  byte[] note() {
    boolean explained = written || origin.wasOnlyRenamed();
    return (explained ? origin.stamp().orElse("") : stampAtOpening)
        .getBytes(StandardCharsets.UTF_8);
  }
}
