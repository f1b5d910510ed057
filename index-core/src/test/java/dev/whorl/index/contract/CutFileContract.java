package dev.whorl.index.contract;

import static dev.whorl.index.contract.Fingerprints.assertFilled;
import static dev.whorl.index.contract.Fingerprints.expect;
import static dev.whorl.index.contract.Fingerprints.fill;
import static dev.whorl.index.contract.Fingerprints.getAll;
import static dev.whorl.index.contract.Fingerprints.key;
import static dev.whorl.index.contract.Fingerprints.range;
import static org.assertj.core.api.Assertions.assertThat;

import dev.whorl.device.DamagedException;
import dev.whorl.device.io.DiskFile;
import dev.whorl.device.testing.InMemory;
import dev.whorl.device.testing.Seeds;
import dev.whorl.index.FingerprintCursor;
import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.engine.Engine;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.Map;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Files that are cut short under an open index. */
public interface CutFileContract extends Subject {
  int CUT_KEYS = 20_000;

  @Test
  default void aFileCutWhileOpenGivesRightAnswersOrANamedError(
      @TempDir(factory = InMemory.class) Path directory) throws IOException {
    SplittableRandom random = new SplittableRandom(Seeds.next("cut files"));
    try (FingerprintIndex index = open(directory, Setups.SMALL)) {
      fill(index, 0, CUT_KEYS);
      Engine.settle(index);
      // Compiled code meets a cut mapping otherwise than the interpreter does.
      for (int round = 0; round < (isPaged() ? 1 : 200); round++) {
        assertThat(damagedReads(index, random)).isZero();
      }
    }
    Map<String, ByteBuffer> files = Directories.read(directory);
    assertThat(files.keySet())
        .anyMatch(name -> name.startsWith(isPaged() ? "table" : "table.records"));
    for (Map.Entry<String, ByteBuffer> file : files.entrySet()) {
      for (int length :
          new int[] {0, DiskFile.PAGE_BYTES, random.nextInt(file.getValue().limit() / 2 + 1)}) {
        if (length < file.getValue().limit()) {
          Directories.restore(directory, files);
          cutWhileOpen(directory.resolve(file.getKey()), length, random);
        }
      }
    }
  }

  private void cutWhileOpen(Path file, int length, SplittableRandom random) throws IOException {
    boolean isLog = file.endsWith("log");
    FingerprintIndex index = open(file.getParent(), Setups.SMALL);
    try {
      assertThat(damagedReads(index, random)).isZero();
      try (RandomAccessFile cut = new RandomAccessFile(file.toFile(), "rw")) {
        cut.setLength(length);
      }
      int damaged = damagedReads(index, random);
      boolean refused =
          isDamaged(
              () -> {
                fill(index, CUT_KEYS, CUT_KEYS + 5000);
                index.sync();
              });
      assertThat(damaged > 0).as("reads fail with %s cut to %d", file, length).isEqualTo(isLog);
      assertThat(refused).as("writes fail with %s cut to %d", file, length).isEqualTo(isLog);
    } finally {
      var _ = isDamaged(index::close);
    }
    if (!isLog) {
      try (FingerprintIndex reopened = open(file.getParent(), Setups.SMALL)) {
        assertFilled(reopened, CUT_KEYS + 5000);
      }
    }
  }

  /** Reads random keys in every way, and counts the calls that report damage. */
  private static int damagedReads(FingerprintIndex index, SplittableRandom random) {
    FingerprintCursor cursor = index.cursor();
    int damaged = 0;
    for (int i = 0; i < 600 && damaged < 30; i++) {
      long id = random.nextInt(CUT_KEYS - 8);
      Runnable read =
          switch (random.nextInt(4)) {
            case 0 -> () -> expect(cursor.get(key(id), 0), id, id);
            case 1 -> () -> expect(getAll(index, range(id, id + 8))[7], id + 7, id + 7);
            case 2 -> () -> expect(index.putIfAbsent(key(id), 0), id, id);
            default -> () -> expect(index.get(key(id)), id, id);
          };
      damaged += isDamaged(read) ? 1 : 0;
    }
    return damaged;
  }

  private static boolean isDamaged(Runnable call) {
    try {
      call.run();
      return false;
    } catch (DamagedException _) {
      return true;
    }
  }
}
