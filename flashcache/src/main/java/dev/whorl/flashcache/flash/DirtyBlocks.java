package dev.whorl.flashcache.flash;

import dev.whorl.flashcache.policy.Bounds;
import dev.whorl.flashcache.policy.Space;
import dev.whorl.flashcache.policy.Spot;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * The addresses whose data the origin lacks. They are kept apart from the policy, and pin their
 * units: so a policy may evict an address or a block that many share, and lose nothing. A spot that
 * the log names stays pinned until a commit has durably replaced it.
 */
final class DirtyBlocks {
  private final Bounds bounds;
  private final Space space;

  /** From the one that was written longest ago. */
  private final Map<Long, Spot> current = new LinkedHashMap<>();

  /** What the log says, or will once the commit under way has ended. Only a commit changes it. */
  private final Map<Long, Spot> logged;

  private Set<Long> changed = new HashSet<>();

  /** Those that could not be read for writing back. */
  private final Set<Long> lost = new HashSet<>();

  private final List<Spot> outdated = new ArrayList<>();

  DirtyBlocks(Bounds bounds, Space space, Map<Long, Spot> logged) {
    this.bounds = bounds;
    this.space = space;
    this.logged = logged;
    current.putAll(logged);
    for (Spot spot : logged.values()) {
      space.pin(spot.unit(bounds));
      space.pin(spot.unit(bounds));
    }
  }

  int size() {
    return current.size();
  }

  @Nullable Spot get(long address) {
    return current.isEmpty() ? null : current.get(address);
  }

  /** Makes an address dirty, or with null clean. */
  void set(long address, @Nullable Spot spot) {
    if (spot == null && current.isEmpty()) {
      return;
    }
    Spot old = current.remove(address);
    if (spot != null) {
      space.pin(spot.unit(bounds));
      current.put(address, spot);
    }
    if (old != null) {
      space.unpin(old.unit(bounds));
      lost.remove(address);
    }
    if (Objects.equals(spot, logged.get(address))) {
      changed.remove(address);
    } else {
      changed.add(address);
    }
  }

  /** The oldest that are not known to be lost. */
  NavigableMap<Long, Spot> oldest(int count) {
    NavigableMap<Long, Spot> chosen = new TreeMap<>();
    for (Map.Entry<Long, Spot> entry : current.entrySet()) {
      if (chosen.size() == count) {
        break;
      }
      if (!lost.contains(entry.getKey())) {
        chosen.put(entry.getKey(), entry.getValue());
      }
    }
    return chosen;
  }

  Set<Long> lost() {
    return lost;
  }

  long highestAddress() {
    return current.keySet().stream().mapToLong(Long::longValue).max().orElse(-1);
  }

  boolean hasChanges() {
    return !changed.isEmpty();
  }

  /** Begins a commit, and returns what it must record. */
  Map<Long, Spot> takeChanges() {
    Map<Long, Spot> changes = new HashMap<>();
    for (Long address : changed) {
      Spot spot = current.get(address);
      Spot old = spot == null ? logged.remove(address) : logged.put(address, spot);
      if (spot != null) {
        space.pin(spot.unit(bounds));
      }
      if (old != null) {
        outdated.add(old);
      }
      changes.put(address, spot == null ? DirtyLog.CLEAN : spot);
    }
    changed = new HashSet<>();
    return changes;
  }

  Map<Long, Spot> logged() {
    return logged;
  }

  void committed() {
    outdated.forEach(spot -> space.unpin(spot.unit(bounds)));
    outdated.clear();
  }
}
