package dev.whorl.pipeline.container;

import dev.whorl.device.StorageException;
import dev.whorl.device.io.Frame;
import dev.whorl.pipeline.storage.Storage;
import java.nio.ByteBuffer;
import java.util.HashSet;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * The regions that a check found damaged. Each is noted by a file, {@code damaged/ID.REGION} or
 * {@code damaged/ID.all}, so that every later backup knows not to rely on it, whatever its index.
 * Only the name counts. A mark that is wrong costs space, and never data. Many threads may share
 * this.
 */
public final class DamageMarks {
  public static final String FOLDER = "damaged";

  /** Stands for every region of a container. */
  public static final int ALL = -1;

  private static final Frame FRAME = new Frame("DAMG", 1, "a mark of damage");

  private record Mark(ContainerId container, int region) {
    static @Nullable Mark parse(String name) {
      int dot = name.indexOf('.');
      ContainerId id = dot < 0 ? null : ContainerId.parse(name.substring(0, dot));
      String region = name.substring(dot + 1);
      if (id == null || !region.matches("all|0|[1-9][0-9]{0,2}")) {
        return null;
      }
      return new Mark(id, region.equals("all") ? ALL : Integer.parseInt(region));
    }

    String file() {
      return FOLDER + "/" + container.name() + "." + (region == ALL ? "all" : region);
    }
  }

  private final Storage storage;

  /** Marks that could not be stored, and hold for this process only. */
  private final Set<Mark> unstored = new HashSet<>();

  private volatile Set<Mark> marks = Set.of();

  DamageMarks(Storage storage) {
    this.storage = storage;
  }

  /** Reads the marks again, and returns whether they have changed. */
  public synchronized boolean reload() {
    Set<Mark> found = new HashSet<>(unstored);
    storage.list(FOLDER).stream().map(Mark::parse).filter(Objects::nonNull).forEach(found::add);
    boolean changed = !found.equals(marks);
    marks = found;
    return changed;
  }

  /** Whether a region was marked at the last {@link #reload}. */
  public boolean covers(ContainerId container, int region) {
    Set<Mark> known = marks;
    return !known.isEmpty()
        && (known.contains(new Mark(container, region))
            || known.contains(new Mark(container, ALL)));
  }

  /** The containers that had a mark at the last {@link #reload}. */
  public Set<ContainerId> containers() {
    return marks.stream().map(Mark::container).collect(Collectors.toSet());
  }

  /** The regions of a container that were marked at the last {@link #reload}. */
  public Set<Integer> regionsOf(ContainerId container) {
    return marks.stream()
        .filter(mark -> mark.container().equals(container))
        .map(Mark::region)
        .collect(Collectors.toSet());
  }

  /**
   * Makes these the marked regions of a container, as of the next {@link #reload}.
   *
   * @return false if that could not be stored, as in a repository that is read-only
   */
  public synchronized boolean set(ContainerId container, Set<Integer> regions) {
    Set<Mark> wanted =
        regions.stream().map(region -> new Mark(container, region)).collect(Collectors.toSet());
    unstored.removeIf(mark -> mark.container().equals(container));
    try {
      for (Mark mark : wanted) {
        if (storage.size(mark.file()) == Storage.ABSENT) {
          storage.put(mark.file(), ByteBuffer.wrap(FRAME.seal(new byte[0])));
        }
      }
      for (Mark mark : marks) {
        if (mark.container().equals(container) && !wanted.contains(mark)) {
          storage.delete(mark.file());
        }
      }
      return true;
    } catch (StorageException _) {
      unstored.addAll(wanted);
      return wanted.isEmpty();
    }
  }
}
