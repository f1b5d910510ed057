package dev.whorl.pipeline.repository;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.whorl.device.DamagedException;
import dev.whorl.device.io.Disk;
import dev.whorl.device.io.Frame;
import dev.whorl.device.testing.InMemory;
import dev.whorl.pipeline.Repository;
import dev.whorl.pipeline.WrongPasswordException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.util.Arrays;
import java.util.HexFormat;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Changes the small files, and gives them the checksums and names that make them look whole. */
class ForgedFileTest {
  @TempDir(factory = InMemory.class)
  Path temp;

  @ParameterizedTest
  @CsvSource({"config, false", "config, true", "keys, true", "snapshots, true"})
  @Timeout(120)
  void forgeryIsRefusedWithAClearError(String kind, boolean encrypted) throws Exception {
    Specimen specimen = new Specimen(temp, encrypted, "forged " + kind);
    Path directory = temp.resolve("repository");
    try (Repository repository = specimen.create(Disk.local(), directory)) {
      specimen.write(10, "file");
      specimen.backup(repository, "only");
    }
    Specimen.delete(directory.resolve("spares"));
    Path file = Specimen.filesIn(directory.resolve(kind)).getFirst();
    byte[] sound = Files.readAllBytes(file);
    Frame frame = new Frame(new String(sound, 4, 4, StandardCharsets.US_ASCII), 1, "a forgery");
    byte[] body = Arrays.copyOfRange(sound, Frame.HEADER_BYTES, sound.length - Frame.TRAILER_BYTES);
    for (int at = 0; at < 2 * body.length; at++) {
      byte[] mutant = Arrays.copyOf(body, at < body.length ? body.length : at - body.length);
      if (at < body.length) {
        mutant[at] ^= (byte) (1 + specimen.random.nextInt(255));
      }
      byte[] forged = frame.seal(mutant);
      Files.delete(file);
      if (kind.equals("snapshots")) {
        file =
            file.resolveSibling(
                HexFormat.of().formatHex(MessageDigest.getInstance("SHA-256").digest(forged)));
      }
      Files.write(file, forged);
      assertThatThrownBy(
              () -> {
                try (Repository repository = specimen.open(directory)) {
                  repository.snapshots();
                }
              },
              "mutant %d",
              at)
          .isInstanceOfAny(DamagedException.class, WrongPasswordException.class)
          .hasMessageContaining(directory.toString());
    }
  }
}
