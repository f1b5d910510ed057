package dev.whorl.pmindex;

import dev.whorl.index.lookup.Finder;
import java.util.function.LongPredicate;

/**
 * A file of fixed capacity in which another library keeps the positions of hashes. It lies in
 * native memory that nothing checks, so {@link LibraryTable} guards every call.
 */
interface LibraryFile extends AutoCloseable {
  /** The first position that may have this hash and is wanted, or -1. */
  long find(long hash, LongPredicate wanted);

  boolean isFull();

  /** Adds an entry, unless replay finds it here already. It may take the place of a dead one. */
  void add(long hash, long position);

  /** Makes the entries for the log's first {@code count} records survive a crash, if it can. */
  void commit(long count);

  /** See {@link Finder#verify}. */
  void verify();

  /** Unmaps the file. */
  @Override
  void close();
}
