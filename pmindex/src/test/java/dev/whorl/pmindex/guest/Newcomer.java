package dev.whorl.pmindex.guest;

import dev.whorl.device.StorageException;
import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.IndexOptions;
import dev.whorl.index.Store;
import java.nio.file.Path;

/**
 * Opens an index, and prints why it cannot. Its package is in no module, so it runs on the class
 * path.
 */
public final class Newcomer {
  private Newcomer() {}

  public static void main(String[] arguments) {
    IndexOptions options = IndexOptions.defaults().withStore(Store.valueOf(arguments[1]));
    try {
      FingerprintIndex.open(Path.of(arguments[0]), options).close();
    } catch (StorageException e) {
      System.out.println(e.getMessage());
    }
  }
}
