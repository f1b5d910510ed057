package dev.whorl.index.contract;

import static org.assertj.core.api.Assertions.assertThat;

import dev.whorl.device.testing.ChildJvm;
import dev.whorl.device.testing.InMemory;
import dev.whorl.device.testing.Seeds;
import dev.whorl.index.FingerprintIndex;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A reader in another process, beside a busy writer. */
public interface LiveReaderContract extends Subject {
  @Test
  default void aReaderInAnotherProcessAgreesWithTheWriter(
      @TempDir(factory = InMemory.class) Path scratch) throws IOException {
    int last = Integer.getInteger("whorl.rounds", 120);
    Path directory = scratch.resolve("index");
    Path synced = scratch.resolve("synced");
    List<String> line = new ArrayList<>(jvmFlags());
    line.addAll(
        List.of(
            "-XX:TieredStopAtLevel=1",
            "-cp",
            System.getProperty("java.class.path"),
            Onlooker.class.getName(),
            directory.toString(),
            store().name(),
            synced.toString(),
            Integer.toString(last),
            Long.toString(Seeds.next("live reader"))));
    try (FingerprintIndex writer = open(directory, Setups.SMALL)) {
      Rounds.apply(writer, 0);
      sync(writer, 0, synced);
      try (ChildJvm reader = ChildJvm.start(line)) {
        for (int round = 1; round <= last; round++) {
          Rounds.apply(writer, round);
          if (round % 3 != 1 || round == last) {
            sync(writer, round, synced);
          }
          if (round % 50 == 0) {
            writer.compact();
          }
          if (round % 8 == 0) {
            // This keeps the two side by side, and does not stop the writer for each pass.
            awaitRound(reader, round - 7);
          }
        }
        assertThat(reader.readAll()).filteredOn(said -> !said.startsWith("saw ")).endsWith("done");
      }
      assertThat(writer.statistics().compactions()).isGreaterThanOrEqualTo(2);
      assertThat(writer.statistics().merges()).isGreaterThan(10);
      assertThat(writer.check()).isEmpty();
    }
  }

  private static void sync(FingerprintIndex writer, int round, Path synced) throws IOException {
    writer.sync();
    Path next = Files.writeString(synced.resolveSibling("next"), Integer.toString(round));
    Files.move(next, synced, StandardCopyOption.ATOMIC_MOVE);
  }

  private static void awaitRound(ChildJvm reader, int round) throws IOException {
    StringBuilder other = new StringBuilder();
    for (String line = reader.readLine(); line != null; line = reader.readLine()) {
      if (!line.startsWith("saw ")) {
        other.append(line).append('\n');
      } else if (Long.parseLong(line.substring("saw ".length())) >= round) {
        return;
      }
    }
    throw new AssertionError("the reader ended before round " + round + ":\n" + other);
  }
}
