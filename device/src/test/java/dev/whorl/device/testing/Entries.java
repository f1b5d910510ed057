package dev.whorl.device.testing;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.random.RandomGenerator;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The files in one directory of a {@link CrashingDisk}: as they are, as they were last synced, and
 * the changes between.
 */
final class Entries {
  /** Takes a name from a file, gives it one, or does both atomically. */
  private record Change(Inode inode, @Nullable String from, @Nullable String to) {
    void applyTo(Map<String, Inode> names) {
      if (from != null) {
        names.remove(from, inode);
      }
      if (to != null) {
        names.put(to, inode);
      }
    }
  }

  private final Map<String, Inode> live = new TreeMap<>();
  private final Map<String, Inode> durable = new TreeMap<>();
  private final List<Change> unsynced = new ArrayList<>();

  @Nullable Inode get(String name) {
    return live.get(name);
  }

  /** Adds a file that is durable already. */
  void adopt(String name, Inode inode) {
    live.put(name, inode);
    durable.put(name, inode);
  }

  void change(Inode inode, @Nullable String from, @Nullable String to) {
    Change change = new Change(inode, from, to);
    change.applyTo(live);
    unsynced.add(change);
  }

  void sync() {
    durable.clear();
    durable.putAll(live);
    unsynced.clear();
  }

  void closeFiles() {
    live.values().forEach(Inode::close);
  }

  Stream<Inode> files() {
    return live.values().stream();
  }

  /** The files after a power loss now. A later change may survive where an earlier one does not. */
  Map<String, Inode> afterPowerLoss(RandomGenerator random, Luck luck) {
    Map<String, Inode> names = new TreeMap<>(durable);
    double survival = luck.survival(random);
    for (Change change : unsynced) {
      if (random.nextDouble() < survival) {
        change.applyTo(names);
      }
    }
    return names;
  }

  /** Copies the files that have a name now into a real directory, and notes each copy. */
  void copyFilesTo(Path directory, Map<Inode, Inode> copies) throws IOException {
    for (Map.Entry<String, Inode> entry : live.entrySet()) {
      copies.put(entry.getValue(), entry.getValue().copyTo(directory.resolve(entry.getKey())));
    }
  }

  /**
   * The same state over copies of the files. One that is neither named nor open cannot change, and
   * is shared.
   */
  Entries over(Map<Inode, Inode> copies) {
    Entries copy = new Entries();
    live.forEach((name, inode) -> copy.live.put(name, copies.get(inode)));
    durable.forEach((name, inode) -> copy.durable.put(name, copies.getOrDefault(inode, inode)));
    for (Change change : unsynced) {
      copy.unsynced.add(
          new Change(copies.getOrDefault(change.inode, change.inode), change.from, change.to));
    }
    return copy;
  }
}
