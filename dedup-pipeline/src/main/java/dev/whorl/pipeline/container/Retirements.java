package dev.whorl.pipeline.container;

import dev.whorl.pipeline.storage.Storage;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/**
 * The containers that are on their way out, each marked by an empty file {@code retired/ID}. That
 * is for good: a writer that has seen the mark never relies on the container, and the mark goes
 * only after the container has. Readers still use it.
 */
public final class Retirements {
  public static final String FOLDER = "retired";

  private final Storage storage;

  Retirements(Storage storage) {
    this.storage = storage;
  }

  /** Call it before listing the containers, or one could be listed whose mark has gone with it. */
  public Set<ContainerId> list() {
    return new HashSet<>(ContainerId.parseAll(storage.list(FOLDER)));
  }

  public void retire(Collection<ContainerId> ids) {
    storage.touch(filesOf(ids));
  }

  /** Removes the marks of containers that are durably gone. */
  public void clear(Collection<ContainerId> ids) {
    storage.delete(filesOf(ids));
  }

  private static List<String> filesOf(Collection<ContainerId> ids) {
    return ids.stream().map(id -> FOLDER + "/" + id.name()).toList();
  }
}
