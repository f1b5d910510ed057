package dev.whorl.pipeline.copy;

import dev.whorl.device.DamagedException;
import dev.whorl.pipeline.content.Content;
import dev.whorl.pipeline.tree.Entry;
import dev.whorl.pipeline.tree.ListingReader;
import java.io.InputStream;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Follows a walk through an earlier snapshot of the source and its copy, to find what a file's
 * content is called in the target. What cannot be read there is just not found.
 */
final class EarlierCopy {
  /** One entry in both. */
  record Pair(Entry source, Entry copy) {}

  private final class Level {
    private final Pair folder;
    private @Nullable ListingReader sourceListing;
    private @Nullable ListingReader copyListing;
    private @Nullable Pair current;
    private boolean ended;

    Level(Pair folder) {
      this.folder = folder;
    }

    @Nullable Pair seek(byte[] name) {
      while (!ended
          && (current == null || Arrays.compareUnsigned(current.source.name(), name) < 0)) {
        current = next();
        ended = current == null;
      }
      return current != null && Arrays.equals(current.source.name(), name) ? current : null;
    }

    private @Nullable Pair next() {
      try {
        if (sourceListing == null || copyListing == null) {
          sourceListing = new ListingReader(source.apply(folder.source.content()));
          copyListing = new ListingReader(target.apply(folder.copy.content()));
        }
        Entry one = sourceListing.next();
        Entry other = copyListing.next();
        return one != null
                && other != null
                && Arrays.equals(one.name(), other.name())
                && one.status().equals(other.status())
            ? new Pair(one, other)
            : null;
      } catch (DamagedException _) {
        return null;
      }
    }
  }

  private final Function<Content, InputStream> source;
  private final Function<Content, InputStream> target;
  private final Deque<Optional<Level>> levels = new ArrayDeque<>(List.of(Optional.empty()));

  EarlierCopy(Function<Content, InputStream> source, Function<Content, InputStream> target) {
    this.source = source;
    this.target = target;
  }

  void begin(Entry sourceRoot, Entry copyRoot) {
    levels.push(Optional.of(new Level(new Pair(sourceRoot, copyRoot))));
  }

  /** The earlier entry of this name and type in the current folder. Names come in their order. */
  Optional<Pair> find(Entry entry) {
    return levels
        .getFirst()
        .map(level -> level.seek(entry.name()))
        .filter(pair -> pair.source.type() == entry.type());
  }

  void enter(Entry folder) {
    levels.push(find(folder).map(Level::new));
  }

  void leave() {
    levels.pop();
  }
}
