package dev.whorl.pmindex;

import dev.whorl.index.Store;
import dev.whorl.index.store.TableContext;
import java.nio.file.Path;

/** Provides {@link Store#LLPL}. */
public final class LlplStore extends LibraryStore {
  @Override
  public Store store() {
    return Store.LLPL;
  }

  @Override
  public void checkAvailable() {
    requireClass("com.intel.pmem.llpl.Heap", "com.intel.pmem:llpl:1.2.0-release");
    if (!"Linux".equals(System.getProperty("os.name"))
        || !"amd64".equals(System.getProperty("os.arch"))) {
      throw needs("Linux on x86-64", null);
    }
    try {
      LlplHeap.loadLibrary();
    } catch (LinkageError e) {
      throw needs(
          "PMDK: install the Debian packages libpmemobj1 and libpmempool1 (" + e.getMessage() + ")",
          e);
    }
  }

  @Override
  LibraryFile create(TableContext context, MappedRecords records, Path path, long capacity) {
    return LlplFile.create(context, records, path, capacity);
  }

  @Override
  long fileBytes(long capacity) {
    return LlplHeap.fileBytes(LlplFile.blocksFor(capacity));
  }

  @Override
  LibraryFile open(
      TableContext context, MappedRecords records, Path path, long count, boolean crashed) {
    return LlplFile.open(context, records, path, count);
  }
}
