package dev.whorl.pipeline.restore;

import dev.whorl.pipeline.fs.Folder;
import dev.whorl.pipeline.fs.SystemException;
import dev.whorl.pipeline.fs.Trail;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/**
 * One open folder of the target. It is held by the walk, by each file that is on its way into it
 * and by each open folder in it. It gets its own metadata when the last of them lets go, on
 * whichever thread that happens. Until then a new one is open only to its owner, and has no default
 * ACL to hand down.
 */
final class TargetFolder {
  /** What is done to a folder last. */
  interface Finish {
    void apply(Folder folder);
  }

  /** How a folder was found. */
  enum State {
    /** This restore made it, so no one else can reach into it yet. */
    PRIVATE,
    EXISTING,
    /** It exists, and a hard link cannot lead from its parent into it. */
    MOUNTED
  }

  private final @Nullable TargetFolder parent;
  private final Folder folder;
  private final State state;
  private final boolean handsDownAcl;
  private final @Nullable FoldedNames foldedNames;
  private final Finish finish;
  private final Set<TargetFolder> open;
  private final AtomicInteger holders = new AtomicInteger(1);
  private @Nullable Stash stash;
  private boolean ownsStash;

  /**
   * Takes over {@code folder}, and is in {@code open} until it is closed.
   *
   * @param foldedNames null if its names are known to match only byte for byte
   */
  TargetFolder(
      @Nullable TargetFolder parent,
      Folder folder,
      State state,
      boolean handsDownAcl,
      @Nullable FoldedNames foldedNames,
      Finish finish,
      Set<TargetFolder> open) {
    this.parent = parent;
    this.folder = folder;
    this.state = state;
    this.handsDownAcl = handsDownAcl;
    this.foldedNames = foldedNames;
    this.finish = finish;
    this.open = open;
    open.add(this);
    if (parent != null) {
      parent.hold();
    }
  }

  Folder folder() {
    return folder;
  }

  boolean isPrivate() {
    return state == State.PRIVATE;
  }

  boolean hasExactNames() {
    return foldedNames == null;
  }

  /** Runs a step that uses an entry's name, unless {@link FoldedNames#claim} refuses it. */
  boolean claim(byte[] name, Trail trail, FoldedNames.Step step) throws SystemException {
    if (foldedNames != null) {
      return foldedNames.claim(name, trail, step);
    }
    step.run();
    return true;
  }

  Metadata.Origin originOfNew() {
    return handsDownAcl ? Metadata.Origin.HEIR : Metadata.Origin.NEW;
  }

  /**
   * The stash for this folder's files: in the highest folder of its mount that can be written. Only
   * the walk may ask.
   */
  Stash stash() throws SystemException {
    if (stash != null) {
      return stash;
    }
    Deque<TargetFolder> below = new ArrayDeque<>();
    TargetFolder top = this;
    while (top.stash == null && top.parent != null && top.state != State.MOUNTED) {
      below.push(top);
      top = top.parent;
    }
    while (top.stash == null) {
      try {
        top.stash = Stash.create(top.folder);
        top.ownsStash = true;
      } catch (SystemException e) {
        if (below.isEmpty() || e.isDiskFull()) {
          throw e;
        }
        top = below.pop();
      }
    }
    Stash found = top.stash;
    below.forEach(sharer -> sharer.stash = found);
    return found;
  }

  void hold() {
    holders.incrementAndGet();
  }

  void release() {
    for (TargetFolder at = this; at != null && at.holders.decrementAndGet() == 0; at = at.parent) {
      at.dropStash();
      at.finish.apply(at.folder);
      at.close();
    }
  }

  /** Closes it as it is. */
  void close() {
    dropStash();
    folder.close();
    open.remove(this);
  }

  private void dropStash() {
    if (ownsStash && stash != null) {
      ownsStash = false;
      stash.close();
    }
  }
}
