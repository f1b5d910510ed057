package dev.whorl.bench.restore;

import dev.whorl.bench.model.DeviceModel;
import dev.whorl.bench.model.ModelledDisk;
import dev.whorl.bench.model.Usage;
import dev.whorl.device.io.Disk;
import dev.whorl.pipeline.container.ContainerId;
import dev.whorl.pipeline.container.Kind;
import dev.whorl.pipeline.content.Content;
import dev.whorl.pipeline.read.Chunk;
import dev.whorl.pipeline.read.ContentReader;
import dev.whorl.pipeline.read.ReadBudget;
import dev.whorl.pipeline.store.ContentOptions;
import dev.whorl.pipeline.store.ContentStore;
import dev.whorl.pipeline.store.Site;
import dev.whorl.pipeline.write.ContentWriter;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;

/** A repository that holds some {@link Generations}, and restores the last. */
final class AgedRepository {
  /** What one restore cost. The fragmentation rate is NaN unless the method is a DASM. */
  record Restored(Usage usage, double fragmentationRate) {}

  private final Path directory;
  private final byte[] file;
  private final Content content;
  private final List<Chunk> recipe = new ArrayList<>();

  /** The containers of file data. */
  private final Map<ContainerId, Long> sizes = new HashMap<>();

  AgedRepository(Path directory, Generations generations, int count) throws IOException {
    this.directory = directory;
    file = generations.file();
    try (ContentStore store =
        ContentStore.create(Disk.local(), directory, ContentOptions.defaults())) {
      Content last = backUp(store);
      for (int generation = 1; generation < count; generation++) {
        generations.age();
        last = backUp(store);
      }
      content = last;
      for (ContainerId id : store.containers().list()) {
        if (store.containers().head(id).kind() == Kind.DATA) {
          sizes.put(id, store.containers().size(id));
        }
      }
      store.survey(recipe::add).visit(content);
      recipe.removeIf(chunk -> !sizes.containsKey(chunk.place().container()));
    }
  }

  private Content backUp(ContentStore store) throws IOException {
    try (ContentWriter writer = store.writer()) {
      ContentWriter.Pending pending = writer.write(new ByteArrayInputStream(file));
      writer.flush();
      return pending.get();
    }
  }

  /** Restores from a fresh modelled disk, and compares every byte. */
  Restored restore(Method method, long budgetBytes) {
    ModelledDisk device = new ModelledDisk(DeviceModel.HDD);
    Set<Path> data =
        sizes.keySet().stream().map(id -> directory.resolve(id.file())).collect(Collectors.toSet());
    // The device learns its size from the files that are opened.
    data.forEach(path -> device.open(path, Disk.Access.READ).close());
    try (ContentStore store =
            ContentStore.open(
                Site.of(new DataDisk(device, data), directory),
                ContentOptions.defaults(),
                new EngineOpener());
        Shelf shelf = new Shelf(store.containers(), sizes)) {
      store.catalog().refresh();
      Usage before = device.usage();
      Comparison out = new Comparison(file);
      double rate = Double.NaN;
      switch (method) {
        case LRU -> ContainerCache.lru(recipe, shelf, budgetBytes, out);
        case BELADY -> ContainerCache.belady(recipe, shelf, budgetBytes, out);
        case ASM -> AssemblyArea.asm(recipe, shelf, budgetBytes, out);
        case PAPER -> rate = AssemblyArea.dasm(recipe, shelf, budgetBytes, out);
        case WHORL -> rate = read(store, new ReadBudget(budgetBytes), out);
      }
      out.end();
      return new Restored(device.usage().since(before), rate);
    }
  }

  private double read(ContentStore store, ReadBudget budget, Comparison out) {
    try (ContentReader reader = store.reader(budget)) {
      reader.read(content, out);
      reader.flush();
    }
    return budget.fragmentationRate();
  }
}
