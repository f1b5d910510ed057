package dev.whorl.index.contract;

import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.FingerprintStream;
import dev.whorl.index.IndexOptions;
import dev.whorl.index.Store;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.Arrays;

/**
 * An application that uses only the public API. It runs beside Whorl's jars with nothing else, so
 * it must stay one class.
 */
public final class Guest {
  private Guest() {}

  public static void main(String[] arguments) {
    IndexOptions options =
        IndexOptions.defaults().withStore(Store.valueOf(arguments[1])).withMemoryBytes(256 << 10);
    int count = 10_000;
    ByteBuffer keys = ByteBuffer.allocate(count * 32);
    try (FingerprintIndex index = FingerprintIndex.open(Path.of(arguments[0]), options);
        FingerprintStream stream = index.stream((_, _) -> {})) {
      for (int i = 0; i < count; i++) {
        stream.submit(keys.putInt(i * 32, i).array(), i * 32, i);
      }
    }
    try (FingerprintIndex index = FingerprintIndex.open(Path.of(arguments[0]), options)) {
      long[] values = new long[count];
      index.getAll(keys.array(), count, values);
      System.out.println(
          index.getClass().getModule().isNamed()
              + " "
              + Arrays.stream(values).sum()
              + " "
              + index.check());
    }
  }
}
