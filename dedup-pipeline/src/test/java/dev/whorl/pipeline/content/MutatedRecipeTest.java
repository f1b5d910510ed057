package dev.whorl.pipeline.content;

import static org.assertj.core.api.Assertions.assertThat;

import dev.whorl.device.DamagedException;
import dev.whorl.device.io.Disk;
import dev.whorl.device.testing.InMemory;
import dev.whorl.device.testing.Seeds;
import dev.whorl.pipeline.store.ContentOptions;
import dev.whorl.pipeline.store.ContentStore;
import dev.whorl.pipeline.write.ContentWriter;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

class MutatedRecipeTest {
  @TempDir(factory = InMemory.class)
  Path repository;

  private final Random random = new Random(Seeds.next("mutated recipe"));

  @Test
  @Timeout(120)
  void mutantIsRefusedAndGivesNoWrongByte() throws IOException {
    byte[] file = Fixture.noise(random, 150_000);
    try (ContentStore store =
        ContentStore.create(Disk.local(), repository, ContentOptions.defaults())) {
      Content sound = Fixture.write(store, file);
      byte[] recipe =
          store
              .read(new Content(Content.lengthOf(sound.entries(), 0), 0, sound.entries()))
              .readAllBytes();
      List<Content> mutants = new ArrayList<>();
      try (ContentWriter writer = store.writer()) {
        for (int round = 0; round < 1000; round++) {
          byte[] mutant =
              Arrays.copyOf(
                  recipe, round % 10 == 0 ? random.nextInt(1, recipe.length) : recipe.length);
          mutant[random.nextInt(mutant.length)] ^= (byte) random.nextInt(1, 256);
          mutants.add(
              new Content(
                  file.length,
                  round % 7 == 0 ? random.nextInt(2, 13) : 1,
                  Metadata.write(writer, mutant).entries()));
        }
        writer.flush();
      }
      for (Fixture.Received received : Fixture.read(store, mutants)) {
        byte[] got = received.bytes.toByteArray();
        assertThat(received.failure)
            .isInstanceOf(DamagedException.class)
            .hasMessageContaining(repository.toString());
        assertThat(Arrays.mismatch(got, file)).isIn(got.length, -1);
      }
    }
  }
}
