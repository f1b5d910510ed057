package dev.whorl.pipeline.catalog;

import static org.assertj.core.api.Assertions.assertThat;

import dev.whorl.device.testing.ChildJvm;
import dev.whorl.index.FingerprintIndex;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class AbandonedIndexesTest {
  @TempDir Path temp;

  @Test
  void indexIsDeletedOnceItsProcessIsKilled() throws IOException {
    Path index = temp.resolve("whorl-index-1");
    try (ChildJvm child = ChildJvm.start(AbandonedIndexesTest.class, index.toString())) {
      assertThat(child.readLine()).isEqualTo("open");
      AbandonedIndexes.deleteIn(temp);
      assertThat(index.resolve("log")).exists();
    }
    AbandonedIndexes.deleteIn(temp);
    assertThat(index).doesNotExist();
  }

  public static void main(String[] arguments) throws IOException {
    try (FingerprintIndex _ = FingerprintIndex.open(Path.of(arguments[0]))) {
      System.out.println("open");
      ChildJvm.awaitDeath();
    }
  }

  @Test
  void youngFoldersLinksAndOtherNamesStay() throws IOException {
    Path young = Files.createDirectory(temp.resolve("whorl-index-1"));
    Path old = Files.createDirectory(temp.resolve("whorl-index-2"));
    Files.setLastModifiedTime(old, FileTime.fromMillis(0));
    Path users = Files.createDirectory(temp.resolve("whorl-index-mine"));
    Files.createFile(users.resolve("log"));
    Files.createSymbolicLink(temp.resolve("whorl-index-3"), users);

    AbandonedIndexes.deleteIn(temp);

    assertThat(old).doesNotExist();
    assertThat(young).isEmptyDirectory();
    assertThat(temp.resolve("whorl-index-3/log")).exists();
  }
}
