package dev.whorl.pipeline.repository;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.whorl.device.DamagedException;
import dev.whorl.device.StorageException;
import dev.whorl.device.io.Disk;
import dev.whorl.device.io.Frame;
import dev.whorl.device.testing.InMemory;
import dev.whorl.index.FingerprintIndex;
import dev.whorl.pipeline.Problem;
import dev.whorl.pipeline.RawPath;
import dev.whorl.pipeline.Repository;
import dev.whorl.pipeline.RepositoryKey;
import dev.whorl.pipeline.WrongPasswordException;
import dev.whorl.pipeline.chunk.FastCdc;
import dev.whorl.pipeline.container.Location;
import dev.whorl.pipeline.crypto.MasterKey;
import dev.whorl.pipeline.crypto.Protection;
import dev.whorl.pipeline.store.Site;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.security.MessageDigest;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class EncryptionTest {
  @TempDir(factory = InMemory.class)
  Path temp;

  private Specimen specimen;
  private Path directory;

  @BeforeEach
  void create() throws IOException {
    specimen = new Specimen(temp, true, "encryption");
    directory = temp.resolve("repository");
    try (Repository repository = specimen.create(Disk.local(), directory)) {
      specimen.fill(repository);
    }
  }

  private Repository open(String password) {
    return OpenRepository.open(
        Site.of(Disk.local(), directory),
        specimen.options.withPassword(
            password == null ? null : Specimen.password(password),
            specimen.options.passwordCost()));
  }

  private static boolean shows(Path directory, byte[] bytes) throws IOException {
    for (Path file : Specimen.filesIn(directory)) {
      if (Files.readString(file, StandardCharsets.ISO_8859_1)
          .contains(new String(bytes, StandardCharsets.ISO_8859_1))) {
        return true;
      }
    }
    return false;
  }

  @Test
  void storageShowsNeitherDataNorNamesNorHashesThatAPlainRepositoryDoes() throws Exception {
    Specimen plain = new Specimen(temp, false, "plain");
    Path plainDirectory = temp.resolve("plain");
    specimen.write(1000, "small");
    try (Repository hidden = specimen.open(directory);
        Repository shown = plain.create(Disk.local(), plainDirectory)) {
      specimen.backup(hidden, "a telling tag");
      plain.backup(shown, "a telling tag");
    }
    byte[] small = Files.readAllBytes(specimen.source().resolve("small"));
    for (byte[] telling :
        List.of(
            Arrays.copyOf(small, 16),
            MessageDigest.getInstance("SHA-256").digest(small),
            "a telling tag".getBytes(StandardCharsets.US_ASCII),
            RawPath.of(specimen.source()).bytes())) {
      assertThat(shows(plainDirectory, telling)).isTrue();
      assertThat(shows(directory, telling)).isFalse();
    }
  }

  @Test
  void indexDoesNotShowWhereChunksLie() {
    List<Long> values = new ArrayList<>();
    try (FingerprintIndex index = FingerprintIndex.open(directory.resolve("index"))) {
      index.forEach(
          (key, value) -> {
            if (!new String(key, StandardCharsets.ISO_8859_1).startsWith("whorl/")) {
              values.add(value);
            }
          });
    }
    assertThat(values).hasSizeGreaterThan(20);
    assertThat(values.stream().map(Location::container)).doesNotHaveDuplicates();
  }

  @Test
  void eachRepositoryCutsAndSealsDifferently() {
    byte[] noise = new byte[200_000];
    specimen.random.nextBytes(noise);
    Set<List<Integer>> cuts = new HashSet<>();
    Set<String> sealed = new HashSet<>();
    Frame kind = new Frame("TEST", 1, "a test");
    for (Protection protection :
        List.of(Protection.none(), MasterKey.random(), MasterKey.random())) {
      FastCdc chunker = protection.chunker(FastCdc.Parameters.DEFAULT);
      cuts.add(
          IntStream.iterate(0, at -> at < noise.length, at -> chunker.cut(noise, at, noise.length))
              .boxed()
              .toList());
      for (int file = 0; protection.isEncrypted() && file < 2; file++) {
        for (int part = 0; part < 2; part++) {
          byte[] zeros = new byte[32];
          byte[] salt = new byte[Protection.SALT_BYTES];
          salt[15] = (byte) file;
          protection.seal(kind, salt).seal(part, zeros, 0, 16);
          sealed.add(HexFormat.of().formatHex(zeros, 0, 16));
        }
      }
    }
    assertThat(cuts).hasSize(3);
    assertThat(sealed).as("key streams").hasSize(8);
  }

  @Test
  void wrongOrMissingPasswordIsRefused() {
    assertThatThrownBy(() -> open("Secret"))
        .isInstanceOf(WrongPasswordException.class)
        .hasMessageContaining("fits no key");
    assertThatThrownBy(() -> open(null))
        .isInstanceOf(WrongPasswordException.class)
        .hasMessageContaining("no password");
  }

  @Test
  void keysAreAddedChangedAndRemovedButNeverTheOneInUse() {
    try (Repository repository = open("secret")) {
      RepositoryKey first = repository.keys().getFirst();
      assertThat(repository.addKey("caf\u00e9".toCharArray()).isInUse()).isFalse();
      assertThatThrownBy(() -> repository.removeKey(first.id())).hasMessageContaining("in use");
      assertThat(repository.changePassword("third".toCharArray()).isInUse()).isTrue();
    }
    assertThatThrownBy(() -> open("secret")).isInstanceOf(WrongPasswordException.class);
    try (Repository second = open("cafe\u0301");
        Repository third = open("third")) {
      Function<Repository, String> other =
          repository ->
              repository.keys().stream().filter(key -> !key.isInUse()).findAny().orElseThrow().id();
      String secondsKey = other.apply(third);
      second.removeKey(other.apply(second).substring(0, 12));
      assertThatThrownBy(() -> third.removeKey(secondsKey)).isInstanceOf(StorageException.class);
      assertThat(second.keys()).hasSize(1);
      specimen.assertAllWhole(second);
    }
  }

  @Test
  void plainConfigInPlaceOfTheEncryptedOneIsRefused() throws IOException {
    Path plain = temp.resolve("plain");
    Repository.init(plain).close();
    Files.copy(
        plain.resolve("config"), directory.resolve("config"), StandardCopyOption.REPLACE_EXISTING);
    assertThatThrownBy(() -> open("secret"))
        .isInstanceOf(DamagedException.class)
        .hasMessageContaining("differs");
    Specimen.delete(directory.resolve("spares"));
    assertThatThrownBy(() -> open(null))
        .isInstanceOf(DamagedException.class)
        .hasMessageContaining("has keys");
    Specimen.delete(directory.resolve("keys"));
    assertThatThrownBy(() -> open("secret"))
        .isInstanceOf(WrongPasswordException.class)
        .hasMessageContaining("not encrypted");
  }

  @Test
  void filesOfAnotherRepositoryWithTheSamePasswordAreRefused() throws IOException {
    Path other = temp.resolve("other");
    try (Repository repository = specimen.create(Disk.local(), other)) {
      specimen.backup(repository, "foreign");
    }
    for (String folder : List.of("containers", "snapshots", "keys")) {
      Path copy = specimen.copy(directory);
      Path foreign = Specimen.filesIn(other.resolve(folder)).getFirst();
      Files.copy(foreign, copy.resolve(other.relativize(foreign)));
      try (Repository repository = specimen.open(copy)) {
        assertThat(repository.snapshots(_ -> {})).hasSize(2);
        assertThat(Specimen.checkAll(repository).problems())
            .singleElement()
            .extracting(Problem::message)
            .asString()
            .contains(foreign.getFileName().toString());
      }
    }
  }
}
