package dev.whorl.bench.backup;

import dev.whorl.device.io.Disk;
import dev.whorl.pipeline.crypto.Password;
import dev.whorl.pipeline.store.ContentOptions;
import dev.whorl.pipeline.store.ContentStore;
import dev.whorl.pipeline.write.ContentWriter;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.SplittableRandom;

/**
 * An encrypted repository with a large index in little space. Fragments of random bytes lie evenly
 * among chunks of 8 bytes, so that no two are neighbours in the index's log.
 *
 * @param sets how many disjoint sets of fragments it holds
 * @param fragments how many there are in each
 */
record ScatteredRepository(int sets, int fragments, long seed) {
  private static final int FRAGMENT_BYTES = 128 << 10;
  private static final int INDEX_BYTES_PER_CHUNK = 56;

  /** Enough that building it reads nothing from the index's device. */
  private static final long BUILDING_BUDGET_BYTES = 512 << 20;

  void build(Path folder, Path index, long indexBytes) throws IOException {
    ContentOptions options =
        ContentOptions.defaults()
            .withPassword(new Password(WhorlTool.PASSWORD.toCharArray()), Password.Cost.DEFAULT)
            .withIndexDirectory(index)
            .withIndexMemoryBytes(BUILDING_BUDGET_BYTES);
    ByteBuffer tiny = ByteBuffer.allocate(Long.BYTES);
    try (ContentStore store = ContentStore.create(Disk.local(), folder, options);
        ContentWriter writer = store.writer()) {
      int count = sets * fragments;
      long written = 0;
      for (int number = 0; number < count; number++) {
        writer.write(new ByteArrayInputStream(fragment(number)));
        for (; written < indexBytes / INDEX_BYTES_PER_CHUNK * (number + 1) / count; written++) {
          writer.write(new ByteArrayInputStream(tiny.putLong(0, written).array()));
        }
      }
      writer.flush();
    }
  }

  /** Writes the fragments of one set into a file, in a random order. */
  void writeFragments(int set, Path file) throws IOException {
    List<Integer> numbers = new ArrayList<>();
    for (int i = 0; i < fragments; i++) {
      numbers.add(i * sets + set);
    }
    Collections.shuffle(numbers, new Random(seed + set));
    try (OutputStream out = Files.newOutputStream(file)) {
      for (int number : numbers) {
        out.write(fragment(number));
      }
    }
  }

  private byte[] fragment(int number) {
    byte[] bytes = new byte[FRAGMENT_BYTES];
    new SplittableRandom(seed << Integer.SIZE | number).nextBytes(bytes);
    return bytes;
  }
}
