package dev.whorl.pmindex;

import dev.whorl.index.Store;
import dev.whorl.index.checkpoint.RebuildNeeded;
import dev.whorl.index.store.TableContext;
import java.nio.file.Path;
import java.util.List;

/** Provides {@link Store#CHRONICLE}. */
public final class ChronicleStore extends LibraryStore {
  /** The packages that Chronicle Map reaches into. It compiles a class at run time. */
  private static final List<String> OPENED =
      List.of(
          "java.base/java.lang",
          "java.base/java.lang.reflect",
          "java.base/jdk.internal.misc",
          "java.base/jdk.internal.ref",
          "java.base/sun.nio.ch",
          "jdk.compiler/com.sun.tools.javac.file");

  @Override
  public Store store() {
    return Store.CHRONICLE;
  }

  @Override
  public void checkAvailable() {
    Module library =
        requireClass("net.openhft.chronicle.map.ChronicleMap", "net.openhft:chronicle-map:2026.1");
    if (library.isNamed()) {
      throw needs("Chronicle Map on the class path, not the module path", null);
    }
    List<String> missing =
        OPENED.stream()
            .filter(name -> !isOpen(name, library))
            .map(name -> "--add-opens=" + name + "=ALL-UNNAMED")
            .toList();
    if (!missing.isEmpty()) {
      throw needs("these options for the JVM: " + String.join(" ", missing), null);
    }
  }

  private boolean isOpen(String moduleAndPackage, Module library) {
    String[] names = moduleAndPackage.split("/", 2);
    return ModuleLayer.boot()
        .findModule(names[0])
        .orElseThrow(() -> needs("a JDK with the module " + names[0], null))
        .isOpen(names[1], library);
  }

  @Override
  LibraryFile create(TableContext context, MappedRecords records, Path path, long capacity) {
    return ChronicleFile.create(records, path, capacity);
  }

  @Override
  long fileBytes(long capacity) {
    return 40 * capacity + (1 << 20);
  }

  @Override
  LibraryFile open(
      TableContext context, MappedRecords records, Path path, long count, boolean crashed) {
    if (crashed) {
      // A crash can leave the map's locks held and its entries torn, and its recovery drops
      // entries.
      throw new RebuildNeeded(path, "was not closed");
    }
    return ChronicleFile.open(records, path);
  }
}
