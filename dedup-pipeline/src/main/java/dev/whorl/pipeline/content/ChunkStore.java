package dev.whorl.pipeline.content;

import dev.whorl.device.DamagedException;
import dev.whorl.device.io.Disk;
import dev.whorl.pipeline.catalog.Catalog;
import dev.whorl.pipeline.catalog.Deduplicator;
import dev.whorl.pipeline.catalog.IndexHome;
import dev.whorl.pipeline.chunk.FastCdc;
import dev.whorl.pipeline.container.ContainerId;
import dev.whorl.pipeline.container.Containers;
import dev.whorl.pipeline.container.Head;
import dev.whorl.pipeline.parallel.Workers;
import dev.whorl.pipeline.storage.DirectoryStorage;
import dev.whorl.pipeline.storage.Storage;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.List;

/** Joins the storage, the containers and the catalogue of a repository in a directory. */
final class ChunkStore implements ContentStore {
  private static final int METADATA_CACHE_BYTES = 8 << 20;

  private final Disk disk;
  private final Path directory;
  private final Path indexDirectory;
  private final int threads;
  private final Storage storage;
  private final Config config;
  private final Containers containers;
  private final Catalog catalog;
  private final RegionCache metadata;

  ChunkStore(Disk disk, Path directory, ContentOptions options, IndexHome.Opener opener) {
    this.disk = disk;
    this.directory = directory;
    threads = options.threads();
    storage = new DirectoryStorage(disk, directory);
    config = Config.read(storage);
    containers = new Containers(storage);
    Path elsewhere = options.indexDirectory();
    indexDirectory = elsewhere != null ? elsewhere : directory.resolve("index");
    catalog =
        new Catalog(
            new IndexHome(disk, indexDirectory, elsewhere == null, options.index(), opener),
            containers,
            directory.toString());
    metadata = new RegionCache(containers, METADATA_CACHE_BYTES);
  }

  @Override
  public String id() {
    return config.id();
  }

  @Override
  public Storage storage() {
    return storage;
  }

  @Override
  public Path indexDirectory() {
    return indexDirectory;
  }

  @Override
  public ContentWriter writer() {
    Disk.Lock lock = WriteLock.take(disk, directory);
    try {
      Workers workers = new Workers("whorl-write", threads);
      return new PipelinedWriter(
          lock,
          workers,
          new FastCdc(config.chunking()),
          new Deduplicator(catalog, storage, workers));
    } catch (RuntimeException e) {
      lock.close();
      throw e;
    }
  }

  @Override
  public ContentReader reader() {
    return new PipelinedReader(source(), containers, new Workers("whorl-read", threads));
  }

  @Override
  public InputStream read(Content content) {
    ChunkSource source = source();
    return new ContentInputStream(ChunkCursor.of(content, source), source);
  }

  @Override
  public ContentChecker checker() {
    return new ChunkChecker(catalog, containers, source(), threads);
  }

  private ChunkSource source() {
    return new ChunkSource(catalog.finder(), metadata, directory.toString());
  }

  @Override
  public Totals totals() {
    List<ContainerId> ids = containers.list();
    long chunks = 0;
    long chunkBytes = 0;
    long storedBytes = 0;
    for (ContainerId id : ids) {
      try {
        storedBytes += containers.size(id);
        for (Head.Region region : containers.head(id).regions()) {
          chunks += region.chunks();
          chunkBytes += region.rawBytes();
        }
      } catch (DamagedException _) {
        // A check reports it; what it holds is unknown.
      }
    }
    return new Totals(ids.size(), chunks, chunkBytes, storedBytes);
  }

  @Override
  public void close() {
    try (containers) {
      catalog.close();
    }
  }
}
