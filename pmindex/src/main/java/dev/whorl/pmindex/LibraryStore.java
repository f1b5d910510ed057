package dev.whorl.pmindex;

import dev.whorl.device.StorageException;
import dev.whorl.index.checkpoint.StateReader;
import dev.whorl.index.store.Table;
import dev.whorl.index.store.TableContext;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/**
 * A store whose table is kept by an optional library. A provider is loaded whenever any store is
 * looked for, so it must name no class of that library.
 */
abstract class LibraryStore extends MappedStore {
  /** Creates a file, with all its blocks, for at least {@code capacity} entries. */
  abstract LibraryFile create(
      TableContext context, MappedRecords records, Path path, long capacity);

  /** No less than the size of the file that {@link #create} makes. */
  abstract long fileBytes(long capacity);

  /**
   * Opens a file that should hold the log's first {@code count} records.
   *
   * @param crashed whether it was not closed; otherwise it has passed its checksum
   */
  abstract LibraryFile open(
      TableContext context, MappedRecords records, Path path, long count, boolean crashed);

  @Override
  public final Table openTable(TableContext context, @Nullable StateReader checkpoint) {
    return new LibraryTable(this, context, checkpoint);
  }

  /** The module that has one of the library's classes. This does not initialise the class. */
  final Module requireClass(String name, String artifact) {
    try {
      Module library = Class.forName(name, false, LibraryStore.class.getClassLoader()).getModule();
      // Whorl may be on the module path, and the library on the class path.
      LibraryStore.class.getModule().addReads(library);
      return library;
    } catch (ClassNotFoundException | NoClassDefFoundError e) {
      throw needs(artifact + " on the class path", e);
    }
  }

  final StorageException needs(String what, @Nullable Throwable cause) {
    String message = "the " + store().name().toLowerCase(Locale.ROOT) + " store needs " + what;
    return new StorageException(message, new IOException(message, cause));
  }
}
