package dev.whorl.pipeline.store;

import dev.whorl.device.DamagedException;
import dev.whorl.device.ForeignFileException;
import dev.whorl.device.LockedException;
import dev.whorl.device.NewerFormatException;
import dev.whorl.device.StorageException;
import dev.whorl.device.io.Disk;
import dev.whorl.pipeline.Hints;
import dev.whorl.pipeline.WrongPasswordException;
import dev.whorl.pipeline.catalog.Catalog;
import dev.whorl.pipeline.catalog.IndexOpener;
import dev.whorl.pipeline.container.Containers;
import dev.whorl.pipeline.content.Content;
import dev.whorl.pipeline.crypto.Keyring;
import dev.whorl.pipeline.lease.Lease;
import dev.whorl.pipeline.read.Chunk;
import dev.whorl.pipeline.read.ContentReader;
import dev.whorl.pipeline.read.RangeReader;
import dev.whorl.pipeline.read.ReadBudget;
import dev.whorl.pipeline.read.Survey;
import dev.whorl.pipeline.storage.Storage;
import dev.whorl.pipeline.storage.Twins;
import dev.whorl.pipeline.verify.ContentChecker;
import dev.whorl.pipeline.write.ContentWriter;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;

/**
 * The chunks of one repository: its {@code config}, {@code containers/} and index. Opening reads
 * only the config and the keys. The index is opened when it is first needed, and brought up to date
 * with the containers then; if it is in use or cannot be written, a private temporary one stands
 * in. So reading works beside a writer, and on a read-only repository.
 *
 * <p>Many threads may share a store. Every failure of storage is a {@link StorageException}.
 */
public interface ContentStore extends AutoCloseable {
  /**
   * What the containers hold.
   *
   * @param containers how many there are
   * @param chunks the chunks in them
   * @param chunkBytes the length of those chunks before compression
   * @param storedBytes the length of the containers
   */
  record Totals(long containers, long chunks, long chunkBytes, long storedBytes) {}

  /**
   * Makes a repository, durably, at a site that is missing or empty, and opens it.
   *
   * @throws ForeignFileException if the site holds something else
   * @throws StorageException if it holds a repository already
   */
  static ContentStore create(Site site, ContentOptions options) {
    return create(site, options, IndexOpener.LOCAL);
  }

  /** The same with another way to open the index. */
  static ContentStore create(Site site, ContentOptions options, IndexOpener opener) {
    return new ChunkStore(site, options, Creation.create(site, options), opener);
  }

  static ContentStore create(Disk disk, Path directory, ContentOptions options) {
    return create(Site.of(disk, directory), options);
  }

  /**
   * Opens a repository that is {@linkplain Site#holdsRepository there}.
   *
   * @throws DamagedException if its config is damaged or missing
   * @throws ForeignFileException if its config is not Whorl's
   * @throws NewerFormatException if a later Whorl made it
   * @throws WrongPasswordException if the password is wrong, missing or unwanted
   */
  static ContentStore open(Site site, ContentOptions options) {
    return open(site, options, IndexOpener.LOCAL);
  }

  /** The same with another way to open the index. */
  static ContentStore open(Site site, ContentOptions options, IndexOpener opener) {
    return new ChunkStore(site, options, null, opener);
  }

  static ContentStore open(Disk disk, Path directory, ContentOptions options) {
    return open(Site.of(disk, directory), options);
  }

  Site site();

  /** The repository's random identity, in hex. */
  String id();

  /** The repository's files, for those that are not chunks, such as snapshots. */
  Storage storage();

  /** The files that are kept twice. */
  Twins twins();

  /** Those of them that opening needs: the config and the keys. */
  List<Twins.File<?>> vitalFiles();

  /** The keys, if the repository is encrypted. */
  Optional<Keyring> keyring();

  Containers containers();

  Catalog catalog();

  /** How many threads should work beside the caller's. */
  int threads();

  /**
   * Announces a change of the containers that needs no {@link #writer}.
   *
   * @throws LockedException if this store has a lease or a writer already
   */
  Lease lease();

  /**
   * The same for a change of the keys.
   *
   * @throws LockedException also if another process is changing them
   */
  Lease keyLease();

  /** Where the shared index lies. */
  Path indexDirectory();

  /**
   * Starts writing, and holds a lease until the writer is closed. Many writers may be open at once.
   *
   * @throws LockedException if this store has a {@link #lease} or a {@link #keyLease}
   */
  ContentWriter writer(Hints hints);

  /** The same with the default hints. */
  default ContentWriter writer() {
    return writer(Hints.FF_RWT_FPT);
  }

  /** A writer that counts as {@link #writer} would, but stores nothing and takes no lease. */
  ContentWriter rehearsal();

  /** Starts going through contents, for the chunks that they need. */
  Survey survey(Consumer<Chunk> listener);

  /** Starts reading many contents, in parallel and ahead of their use. */
  ContentReader reader(ReadBudget budget, ContentReader.Delivery delivery);

  /** The same, with the contents delivered in order. */
  default ContentReader reader(ReadBudget budget) {
    return reader(budget, ContentReader.Delivery.IN_ORDER);
  }

  /**
   * Reads one content on the calling thread, verified, through a cache: the way to read trees. An
   * open stream holds one chunk a level, and needs no closing. Its reads throw {@link
   * DamagedException}.
   */
  InputStream read(Content content);

  /** Reads parts of one content on the calling thread, verified. */
  RangeReader ranges(Content content);

  /** As {@link #read}, but never from the flash cache. */
  InputStream readStored(Content content);

  /** Lets {@link #reader} and {@link #read} use the flash cache from now on, if there is one. */
  void openCache();

  /** Starts a check. */
  ContentChecker checker();

  /**
   * Adds up the containers from their heads. Those whose head is damaged count only as stored
   * bytes.
   */
  Totals totals();

  /** Releases the index. Close writers and readers first. Closing twice is harmless. */
  @Override
  void close();
}
