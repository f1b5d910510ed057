package org.example;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.whorl.index.FingerprintIndex;
import dev.whorl.pipeline.Repository;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Random;
import java.util.zip.ZipFile;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ExamplesTest {
  @TempDir Path scratch;

  @Test
  void theIndexRemembersBlocksBetweenRuns() throws Exception {
    Path file = Files.writeString(scratch.resolve("file"), "a".repeat(8192) + "b");

    assertEquals(1, DuplicateBlocks.count(scratch.resolve("index"), file));
    assertEquals(3, DuplicateBlocks.count(scratch.resolve("index"), file));
  }

  @Test
  void aFolderComesBackAndIsStoredOnce() throws Exception {
    byte[] noise = new byte[1 << 20];
    new Random(1).nextBytes(noise);
    Path folder = Files.createDirectory(scratch.resolve("in"));
    Path file = Files.write(folder.resolve("file"), noise);
    Path repository = scratch.resolve("repository");
    Path target = scratch.resolve("out");
    char[] password = "secret".toCharArray();

    assertTrue(BackUpAndRestore.run(repository, password, folder, target) > noise.length);
    assertTrue(BackUpAndRestore.run(repository, password, folder, target) < 10_000);
    assertEquals(-1, Files.mismatch(file, Path.of(target.toString(), file.toString())));
  }

  @Test
  void sourcesAndJavadocAreInstalledBesideTheJars() throws Exception {
    for (Class<?> type : List.of(FingerprintIndex.class, Repository.class)) {
      String jar =
          Path.of(type.getProtectionDomain().getCodeSource().getLocation().toURI()).toString();
      assertHolds(jar.replaceFirst("[.]jar$", "-sources.jar"), type.getSimpleName() + ".java");
      assertHolds(jar.replaceFirst("[.]jar$", "-javadoc.jar"), type.getSimpleName() + ".html");
    }
  }

  private static void assertHolds(String jar, String name) throws Exception {
    try (ZipFile zip = new ZipFile(jar)) {
      assertTrue(zip.stream().anyMatch(entry -> entry.getName().endsWith("/" + name)), jar);
    }
  }
}
