package dev.whorl.pipeline.store;

import dev.whorl.device.LockedException;
import dev.whorl.device.io.Disk;
import dev.whorl.pipeline.Hints;
import dev.whorl.pipeline.catalog.Catalog;
import dev.whorl.pipeline.catalog.ChunkSink;
import dev.whorl.pipeline.catalog.Deduplicator;
import dev.whorl.pipeline.catalog.IndexHome;
import dev.whorl.pipeline.catalog.IndexOpener;
import dev.whorl.pipeline.catalog.IndexSizing;
import dev.whorl.pipeline.catalog.Place;
import dev.whorl.pipeline.catalog.Rehearsal;
import dev.whorl.pipeline.chunk.FastCdc;
import dev.whorl.pipeline.container.ContainerId;
import dev.whorl.pipeline.container.Containers;
import dev.whorl.pipeline.container.DamageMarks;
import dev.whorl.pipeline.container.Retirements;
import dev.whorl.pipeline.content.Content;
import dev.whorl.pipeline.crypto.Keyring;
import dev.whorl.pipeline.crypto.Protection;
import dev.whorl.pipeline.lease.Lease;
import dev.whorl.pipeline.lease.Owner;
import dev.whorl.pipeline.parallel.Workers;
import dev.whorl.pipeline.read.Chunk;
import dev.whorl.pipeline.read.ChunkSource;
import dev.whorl.pipeline.read.ContentInputStream;
import dev.whorl.pipeline.read.ContentReader;
import dev.whorl.pipeline.read.PipelinedReader;
import dev.whorl.pipeline.read.RangeReader;
import dev.whorl.pipeline.read.ReadBudget;
import dev.whorl.pipeline.read.RecipeRanges;
import dev.whorl.pipeline.read.RegionCache;
import dev.whorl.pipeline.read.Survey;
import dev.whorl.pipeline.read.TarRanges;
import dev.whorl.pipeline.storage.CachedStorage;
import dev.whorl.pipeline.storage.FreshListings;
import dev.whorl.pipeline.storage.Storage;
import dev.whorl.pipeline.storage.Twins;
import dev.whorl.pipeline.verify.ChunkChecker;
import dev.whorl.pipeline.verify.ContentChecker;
import dev.whorl.pipeline.write.ContentWriter;
import dev.whorl.pipeline.write.PipelinedWriter;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Joins the storage, the containers and the catalogue of a repository. */
public final class ChunkStore implements ContentStore {
  private static final int METADATA_CACHE_BYTES = 8 << 20;
  private static final int DATA_CACHE_BYTES = 16 << 20;
  private static final int EXCLUSIVE = -1;

  /** The folders whose listings a writer's decisions rest on. */
  private static final Set<String> DECISIVE =
      Set.of(
          Lease.FOLDER,
          Retirements.FOLDER,
          ContainerId.FOLDER,
          "snapshots",
          Twins.FOLDER,
          Keyring.FOLDER);

  private final Site site;
  private final String name;

  /** The writers' leases, or {@link #EXCLUSIVE}. */
  private final AtomicInteger leases = new AtomicInteger();

  private final Path indexDirectory;
  private final int threads;
  private final Storage storage;

  /** The same, with listings that are proved fresh for as long as a lease is held. */
  private final Storage fresh;

  private final Twins twins;
  private final Config config;
  private final @Nullable Keyring keyring;
  private final Protection protection;
  private final FastCdc.Parameters chunking;
  private final Containers containers;
  private final Catalog catalog;
  private final RegionCache metadata;

  // The same as containers and metadata, unless there is a cache: what a user's reading goes
  // through.
  private final @Nullable CachedStorage cache;
  private final Containers cachedContainers;
  private final RegionCache cachedMetadata;

  /** The regions of file data that are read by range. */
  private final RegionCache cachedData;

  /** Opens a repository, whose keys the caller may have unlocked already. */
  public ChunkStore(
      Site site, ContentOptions options, @Nullable Keyring unlocked, IndexOpener opener) {
    this.site = site;
    name = site.name();
    Disk disk = site.disk();
    threads = options.threads();
    storage = site.storage();
    fresh =
        new FreshListings(
            storage,
            folder -> leases.get() != 0 && DECISIVE.contains(folder),
            FreshListings.PATIENCE);
    twins = new Twins(fresh);
    config = Config.read(twins);
    keyring = unlocked != null ? unlocked : Unlocking.keyring(site, twins, config, options);
    protection = keyring == null ? Protection.none() : keyring.master();
    chunking = config.chunking(protection);
    containers = new Containers(fresh, protection);
    Path elsewhere = options.indexDirectory();
    indexDirectory = elsewhere != null ? elsewhere : site.indexHome().apply(config.id());
    catalog =
        new Catalog(
            new IndexHome(
                disk,
                indexDirectory,
                elsewhere == null,
                elsewhere == null && site.folder() != null,
                new IndexSizing(
                    options.index(), options.fixedIndexMemory(), containers, storage.isRemote()),
                opener),
            containers,
            name);
    metadata = newCache();
    CachedStorage.Setting setting = options.cache();
    cache = setting == null ? null : new CachedStorage(storage, disk, setting);
    cachedContainers = cache == null ? containers : new Containers(cache, protection);
    cachedMetadata =
        cache == null ? metadata : new RegionCache(cachedContainers, catalog, METADATA_CACHE_BYTES);
    cachedData = new RegionCache(cachedContainers, catalog, DATA_CACHE_BYTES, false);
  }

  private RegionCache newCache() {
    return new RegionCache(containers, catalog, METADATA_CACHE_BYTES);
  }

  @Override
  public Twins twins() {
    return twins;
  }

  @Override
  public List<Twins.File<?>> vitalFiles() {
    List<Twins.File<?>> files = new ArrayList<>(List.of(Config.FILE));
    keyring().ifPresent(keys -> files.addAll(keys.files()));
    return files;
  }

  @Override
  public Optional<Keyring> keyring() {
    return Optional.ofNullable(keyring);
  }

  @Override
  public Containers containers() {
    return containers;
  }

  @Override
  public Catalog catalog() {
    return catalog;
  }

  @Override
  public int threads() {
    return threads;
  }

  @Override
  public Site site() {
    return site;
  }

  @Override
  public Lease lease() {
    catalog.beThorough();
    return lease(false, false, new Leftovers(fresh, false));
  }

  @Override
  public Lease keyLease() {
    return lease(true, false, new Leftovers(fresh, false));
  }

  private Lease lease(boolean forKeys, boolean shared, Leftovers leftovers) {
    Owner owner = site.owner().get();
    int before =
        leases.getAndUpdate(now -> !admits(now, shared) ? now : shared ? now + 1 : EXCLUSIVE);
    if (!admits(before, shared)) {
      throw new LockedException(name, "another operation on this Repository");
    }
    Lease lease =
        Lease.take(fresh, owner, forKeys, () -> leases.addAndGet(shared ? -1 : -EXCLUSIVE));
    try {
      leftovers.delete(lease);
      return lease;
    } catch (RuntimeException e) {
      lease.close();
      throw e;
    }
  }

  private static boolean admits(int leases, boolean shared) {
    return shared ? leases != EXCLUSIVE : leases == 0;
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
  public ContentWriter writer(Hints hints) {
    Leftovers leftovers = new Leftovers(fresh, true);
    Lease lease = lease(false, true, leftovers);
    ContentWriter writer =
        writer(
            lease,
            hints,
            this::markDamaged,
            workers ->
                new Deduplicator(catalog, containers, storage.isRemote(), lease, workers, hints));
    if (catalog.hasListed()) {
      leftovers.deleteAmongContainers(lease);
    }
    return writer;
  }

  @Override
  public ContentWriter rehearsal() {
    return writer(null, Hints.OFF, _ -> {}, workers -> new Rehearsal(catalog, protection, workers));
  }

  /**
   * The backup is about to make the same recipe or listing again, and that must not pass for a
   * duplicate of this one.
   */
  private void markDamaged(Place place) {
    containers.damage().set(place.container(), Set.of(DamageMarks.ALL));
    catalog.refresh();
  }

  private ContentWriter writer(
      @Nullable Lease lease,
      Hints hints,
      Consumer<Place> unreadable,
      Function<Workers, ChunkSink> sink) {
    try {
      Workers workers = new Workers("whorl-write", threads);
      return new PipelinedWriter(
          lease,
          workers,
          protection.chunker(chunking),
          hints,
          protection,
          sink.apply(workers),
          new ChunkSource(
              (fingerprint, _) -> catalog.findSound(fingerprint), unreadable, metadata, name));
    } catch (RuntimeException e) {
      try (lease) {
        throw e;
      }
    }
  }

  @Override
  public Survey survey(Consumer<Chunk> listener) {
    catalog.beThorough();
    return new Survey(catalog.finder(), newCache(), name, listener);
  }

  @Override
  public ContentReader reader(ReadBudget budget, ContentReader.Delivery delivery) {
    return new PipelinedReader(
        () -> source(cachedMetadata), cachedContainers, threads, delivery, budget);
  }

  @Override
  public InputStream read(Content content) {
    return ContentInputStream.of(content, source(cachedMetadata));
  }

  @Override
  public RangeReader ranges(Content content) {
    ChunkSource recipes = source(cachedMetadata);
    ChunkSource data = source(cachedData);
    Content.Woven parts = content.woven();
    return parts == null
        ? RecipeRanges.of(content, data, recipes)
        : new TarRanges(
            content.size(),
            RecipeRanges.of(parts.skeleton(), recipes, recipes),
            RecipeRanges.of(parts.bodies(), data, recipes),
            recipes::malformed);
  }

  @Override
  public InputStream readStored(Content content) {
    return ContentInputStream.of(content, source(metadata));
  }

  @Override
  public void openCache() {
    if (cache != null) {
      cache.open();
    }
  }

  @Override
  public ContentChecker checker() {
    catalog.beThorough();
    return new ChunkChecker(
        catalog, containers, source(newCache()), Math.max(threads, storage.requestsInFlight() / 4));
  }

  private ChunkSource source(RegionCache cache) {
    Catalog.Finder finder = catalog.finder();
    return new ChunkSource((fingerprint, _) -> finder.find(fingerprint), cache, name);
  }

  @Override
  public Totals totals() {
    return new Census(storage, containers).totals();
  }

  @Override
  public void close() {
    try (storage;
        containers;
        cachedContainers;
        cache) {
      catalog.close();
    }
  }
}
