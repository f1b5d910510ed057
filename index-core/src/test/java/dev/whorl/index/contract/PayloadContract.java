package dev.whorl.index.contract;

import static dev.whorl.index.contract.Fingerprints.expect;
import static dev.whorl.index.contract.Fingerprints.key;
import static org.assertj.core.api.Assertions.assertThat;

import dev.whorl.device.io.Disk;
import dev.whorl.device.testing.InMemory;
import dev.whorl.index.FingerprintCursor;
import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.FingerprintStream;
import dev.whorl.index.IndexOptions;
import dev.whorl.index.Lookup;
import dev.whorl.index.VerdictListener;
import dev.whorl.index.engine.Driver;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Function;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The payloads that lie beside values. */
public interface PayloadContract extends Subject {
  private FingerprintIndex openWithPayloads(Path directory, Driver driver) {
    return open(
        Disk.local(),
        directory,
        IndexOptions.defaults().withPayloadBytes(Long.BYTES).withLookup(Lookup.EAGER),
        driver);
  }

  @Test
  default void payloadsComeInAheadOfAStreamAndPeekingReadsNothing(@TempDir Path directory) {
    int count = 20_000;
    VerdictListener sevenfold =
        new VerdictListener() {
          @Override
          public void onVerdict(long ticket, long earlier) {}

          @Override
          public void payloadFor(long ticket, byte[] payload) {
            ByteBuffer.wrap(payload).putLong(7 * ticket);
          }
        };
    try (FingerprintIndex index = openWithPayloads(directory, Driver.CALLER);
        FingerprintStream stream = index.stream(sevenfold)) {
      for (long id = 0; id < count; id++) {
        stream.submit(key(id), 0, id);
      }
    }
    try (FingerprintIndex index = openWithPayloads(directory, Driver.CALLER);
        FingerprintStream stream = index.stream((_, _) -> {})) {
      FingerprintCursor cursor = index.cursor();
      byte[] payload = new byte[Long.BYTES];
      for (long id = 0; id < count - 1000; id++) {
        stream.submit(key(id), 0, 0);
        if (id % 500 == 499) {
          long reads = index.statistics().deviceReads();
          expect(cursor.peek(key(id + 1000), 0, payload), id + 1000, id + 1000);
          expect(ByteBuffer.wrap(payload).getLong(), 7 * (id + 1000), id + 1000);
          expect(cursor.peek(key(count + id), 0, payload), FingerprintIndex.ABSENT, count + id);
          assertThat(index.statistics().deviceReads()).isEqualTo(reads);
        }
      }
    }
  }

  @Test
  default void freeingMemoryUnderUnlockedReadersDoesNotInterruptThem(
      @TempDir(factory = InMemory.class) Path directory) throws Exception {
    try (FingerprintIndex index = openWithPayloads(directory, Driver.THREAD)) {
      byte[] key = key(1);
      byte[] payload = new byte[Long.BYTES];
      FingerprintCursor cursor = index.cursor();
      AtomicBoolean done = new AtomicBoolean();
      Function<Runnable, Runnable> repeating =
          read ->
              () -> {
                while (!done.get()) {
                  read.run();
                  if (Thread.interrupted()) {
                    throw new AssertionError("interrupted by no one");
                  }
                }
              };
      Runnable compacting =
          () -> {
            try {
              for (int i = 0; i < 300; i++) {
                index.put(key, i);
                index.compact();
              }
            } finally {
              done.set(true);
            }
          };
      Threads.race(
          List.of(
              compacting,
              repeating.apply(() -> index.get(key)),
              repeating.apply(() -> cursor.peek(key, 0, payload))));
    }
  }
}
