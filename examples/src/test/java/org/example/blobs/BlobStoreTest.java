package org.example.blobs;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.BufferedReader;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.example.blobs.Load.Event;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

@Timeout(value = 300, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class BlobStoreTest {
  private static final int KILLED_BY_SIGKILL = 128 + 9;

  @TempDir Path scratch;

  /** How often each event has happened to each blob. */
  private static final class History {
    private final int[][] counts = new int[Event.values().length][Load.BLOBS];

    synchronized void add(Event event, int blob) {
      row(event)[blob]++;
      notifyAll();
    }

    @SuppressWarnings("EnumOrdinal")
    private int[] row(Event event) {
      return counts[event.ordinal()];
    }

    synchronized int total(Event event) {
      return Arrays.stream(row(event)).sum();
    }

    synchronized History copy() {
      History copy = new History();
      Arrays.setAll(copy.counts, i -> counts[i].clone());
      return copy;
    }

    /** Whether there have been so many puts, and collections too; or else a failure. */
    synchronized boolean hasAdvanced(History since, int puts) {
      return total(Event.FAILED) > 0
          || (total(Event.PUT) >= since.total(Event.PUT) + puts
              && total(Event.FREED_SPACE) >= since.total(Event.FREED_SPACE) + 2);
    }

    synchronized void awaitPuts(int puts) throws InterruptedException {
      History start = copy();
      while (!hasAdvanced(start, puts)) {
        wait();
      }
    }
  }

  private static Random seeded() {
    long seed = Long.getLong("whorl.seed", new Random().nextLong());
    System.out.println("BlobStoreTest: -Dwhorl.seed=" + seed);
    return new Random(seed);
  }

  /**
   * A store from a moment between two histories has what was acknowledged, and no more than was
   * begun.
   */
  private static void assertBetween(History before, History after, BlobStore store)
      throws Exception {
    assertEquals(0, after.total(Event.FAILED));
    for (int blob = 0; blob < Load.BLOBS; blob++) {
      int least = before.row(Event.PUT)[blob] - after.row(Event.RELEASING)[blob];
      int most = after.row(Event.PUTTING)[blob] - before.row(Event.RELEASED)[blob];
      long found = store.references(Load.id(blob));
      assertTrue(
          least <= found && found <= most,
          "blob %d has %d references, not %d to %d".formatted(blob, found, least, most));
      assertEquals(found > 0, Load.isIntact(store, blob), "blob " + blob);
    }
  }

  private static List<Path> segments(Path directory) throws IOException {
    try (Stream<Path> files = Files.list(directory.resolve("segments"))) {
      return files.toList();
    }
  }

  private static long segmentBytes(Path directory) throws IOException {
    return segments(directory).stream().mapToLong(file -> file.toFile().length()).sum();
  }

  @Test
  void everyAcknowledgedBlobSurvivesSigkill() throws Exception {
    Random random = seeded();
    Path directory = scratch.resolve("store");
    History history = new History();
    for (int round = 0; round < 4; round++) {
      runAndKill(directory, random, history);
      try (BlobStore store = new BlobStore(directory)) {
        assertBetween(history, history, store);
      }
    }

    // Nothing that the kills left behind takes space for good.
    try (BlobStore store = new BlobStore(directory)) {
      for (int blob = 0; blob < Load.BLOBS; blob++) {
        for (long left = store.references(Load.id(blob)); left > 0; left--) {
          assertTrue(store.release(Load.id(blob)));
        }
      }
      assertEquals(segmentBytes(directory), store.collect());
      assertEquals(List.of(), segments(directory));
    }
  }

  private void runAndKill(Path directory, Random random, History history) throws Exception {
    Path errors = scratch.resolve("errors");
    Process child =
        new ProcessBuilder(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-Xlog:disable",
                "-cp",
                System.getProperty("java.class.path"),
                Load.class.getName(),
                directory.toString(),
                Long.toString(random.nextLong()))
            .redirectError(errors.toFile())
            .start();
    History start = history.copy();
    int puts = random.nextInt(200, 600);
    try (BufferedReader lines = child.inputReader()) {
      for (String line = lines.readLine(); line != null; line = lines.readLine()) {
        String[] words = line.split(" ", 2);
        history.add(Event.valueOf(words[0]), Integer.parseInt(words[1]));
        if (history.hasAdvanced(start, puts)) {
          // Unlike the process's own method, this leaves the rest of its output to be read.
          child.toHandle().destroyForcibly();
        }
      }
      assertEquals(KILLED_BY_SIGKILL, child.waitFor(), Files.readString(errors));
      assertEquals(0, history.total(Event.FAILED), Files.readString(errors));
    } finally {
      child.destroyForcibly();
    }
  }

  @Test
  void aBackupTakenUnderLoadIsAStoreOfOneMoment() throws Exception {
    record Backup(History before, Path directory, History after) {}
    List<Backup> backups = new ArrayList<>();
    History history = new History();
    try (BlobStore store = new BlobStore(scratch.resolve("store"))) {
      Load load = new Load(store, seeded().nextLong(), history::add);
      try {
        for (int i = 0; i < 4; i++) {
          history.awaitPuts(150);
          Path target = scratch.resolve("backup" + i);
          History before = history.copy();
          store.backUp(target);
          backups.add(new Backup(before, target, history.copy()));
        }
      } finally {
        load.stop();
      }
      assertBetween(history, history, store);
    }

    for (Backup backup : backups) {
      try (BlobStore copy = new BlobStore(backup.directory())) {
        assertBetween(backup.before(), backup.after(), copy);
      }
    }
  }

  @Test
  void aBlobIsStoredOnceAndItsSpaceComesBackWithItsLastReference() throws Exception {
    byte[] large = new byte[(int) Segments.FULL_BYTES + 1];
    try (BlobStore store = new BlobStore(scratch)) {
      assertArrayEquals(Load.id(7), store.put(new ByteArrayInputStream(Load.bytes(7))));
      byte[] id = store.put(new ByteArrayInputStream(large));
      store.put(new ByteArrayInputStream(large));
      assertEquals(large.length + Load.bytes(7).length, segmentBytes(scratch));

      assertTrue(store.release(id));
      assertEquals(0, store.collect());
      assertTrue(store.get(id, OutputStream.nullOutputStream()));

      assertTrue(store.release(id));
      assertEquals(large.length, store.collect());
      assertEquals(Load.bytes(7).length, segmentBytes(scratch));
      assertTrue(Load.isIntact(store, 7));
      assertFalse(store.get(id, OutputStream.nullOutputStream()));
      assertFalse(store.release(id));
    }
  }

  @Test
  void damageIsReported() throws Exception {
    try (BlobStore store = new BlobStore(scratch)) {
      store.put(new ByteArrayInputStream(Load.bytes(7)));
      Path segment = Files.write(segments(scratch).getFirst(), Load.bytes(8));
      IOException damaged = assertThrows(IOException.class, () -> Load.isIntact(store, 7));
      assertTrue(damaged.toString().endsWith("is damaged"));

      Files.delete(segment);
      assertThrows(NoSuchFileException.class, () -> Load.isIntact(store, 7));
    }
    Files.move(scratch.resolve("index"), scratch.resolve("elsewhere"));
    IOException lost = assertThrows(IOException.class, () -> new BlobStore(scratch));
    assertTrue(lost.toString().contains("has lost its index"));
  }
}
