package dev.whorl.pipeline.prune;

import dev.whorl.pipeline.container.ContainerId;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Set;

/**
 * What to do with the containers.
 *
 * @param dead those that no snapshot needs
 * @param sparse those whose live chunks are worth copying, the cheapest first
 * @param unusedBytes what stays unused in the others
 */
record Plan(List<Usage> dead, List<Usage> sparse, long unusedBytes) {
  /** Every backup ends in two part-filled containers. They are merged when there are many. */
  private static final int SMALL_BYTES = 512 << 10;

  private static final int MANY_SMALL = 16;

  /**
   * Copies the emptiest containers first, until at most {@code maxUnused} of what is kept is
   * unused. A retired one must go in any case.
   */
  static Plan of(Collection<Usage> all, Set<ContainerId> retired, double maxUnused) {
    List<Usage> kept =
        all.stream()
            .filter(usage -> !usage.isDead())
            .sorted(
                Comparator.comparingDouble(
                    usage -> (double) usage.liveBytes() / usage.storedBytes()))
            .toList();
    long live = kept.stream().mapToLong(Usage::liveBytes).sum();
    long unused = kept.stream().mapToLong(Usage::unusedBytes).sum();
    boolean merge = kept.stream().filter(Plan::isSmall).count() >= MANY_SMALL;
    List<Usage> sparse = new ArrayList<>();
    for (Usage usage : kept) {
      if ((usage.unusedBytes() > 0 && (double) unused > maxUnused * (double) (live + unused))
          || (merge && isSmall(usage))
          || retired.contains(usage.id())) {
        sparse.add(usage);
        unused -= usage.unusedBytes();
      }
    }
    sparse.sort(Comparator.comparingLong(Usage::liveBytes));
    return new Plan(all.stream().filter(Usage::isDead).toList(), sparse, unused);
  }

  /** A container of data that compresses very well is short, and yet full. */
  private static boolean isSmall(Usage usage) {
    return usage.storedBytes() < SMALL_BYTES && usage.regions() <= 8;
  }
}
