package dev.whorl.pipeline.store;

import dev.whorl.device.DamagedException;
import dev.whorl.pipeline.container.ContainerId;
import dev.whorl.pipeline.container.Containers;
import dev.whorl.pipeline.container.Head;
import dev.whorl.pipeline.parallel.Fanout;
import dev.whorl.pipeline.storage.Storage;
import dev.whorl.pipeline.store.ContentStore.Totals;
import java.util.ArrayList;
import java.util.List;

/** Counts what the containers hold, from their heads. */
record Census(Storage storage, Containers containers) {
  Totals totals() {
    List<Totals> each = new ArrayList<>();
    Fanout.forEach(storage.requestsInFlight(), containers.list(), this::totalsOf, each::add);
    return new Totals(
        each.size(),
        each.stream().mapToLong(Totals::chunks).sum(),
        each.stream().mapToLong(Totals::chunkBytes).sum(),
        each.stream().mapToLong(Totals::storedBytes).sum());
  }

  private Totals totalsOf(ContainerId id) {
    long storedBytes = Math.max(0, storage.size(id.file()));
    try {
      Head head = containers.head(id);
      return new Totals(
          1,
          head.chunks(),
          head.regions().stream().mapToLong(Head.Region::rawBytes).sum(),
          storedBytes);
    } catch (DamagedException _) {
      // A check reports it; what it holds is unknown.
      return new Totals(1, 0, 0, storedBytes);
    }
  }
}
