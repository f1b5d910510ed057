package dev.whorl.pipeline.repository;

import dev.whorl.device.StorageException;
import dev.whorl.pipeline.store.Site;
import java.util.List;
import java.util.Optional;

/** Recognises the repositories of other backup tools, for a message. */
final class OtherTools {
  /** Names that lie at the top of a tool's repository, and not all in one of Whorl's. */
  private record Layout(String tool, List<String> names) {}

  private static final List<Layout> LAYOUTS =
      List.of(
          new Layout("borg", List.of("config", "data", "README")),
          new Layout("borg", List.of("config", "data", "archives")),
          new Layout("restic", List.of("config", "data", "keys")),
          new Layout("kopia", List.of("kopia.repository")),
          new Layout("kopia", List.of("kopia.repository.f")));

  private OtherTools() {}

  /** Such as "it holds a restic repository, which Whorl cannot read". */
  static Optional<String> describe(Site site) {
    List<String> found;
    try {
      found = site.storage().list("");
    } catch (StorageException _) {
      // The caller's own failure is the one to report.
      return Optional.empty();
    }
    return LAYOUTS.stream()
        .filter(layout -> found.containsAll(layout.names))
        .findFirst()
        .map(layout -> "it holds a " + layout.tool + " repository, which Whorl cannot read");
  }
}
