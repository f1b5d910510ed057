package dev.whorl.device.io;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.whorl.device.LockedException;
import dev.whorl.device.testing.ChildJvm;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class PinnedFolderTest {
  @TempDir Path scratch;

  @Test
  void itFollowsItsFolderAndNamesThePathThatWasGiven() throws IOException {
    Path folder = Files.createDirectory(scratch.resolve("folder"));
    Path moved = scratch.resolve("moved");
    try (PinnedFolder pinned = PinnedFolder.lock(Disk.local(), folder, "lock")) {
      Files.move(folder, moved);
      Files.createDirectory(folder);
      Disk disk = pinned.disk();
      WholeFiles.replace(disk, folder.resolve("file"), ByteBuffer.allocate(3));

      assertThat(disk.list(folder)).containsExactly("file", "lock");
      assertThatThrownBy(() -> disk.list(folder.resolve("missing")))
          .hasMessageContaining(folder.resolve("missing").toString());
    }
    assertThat(folder).isEmptyDirectory();
    assertThat(moved.resolve("file")).hasSize(3);
  }

  @Test
  void deletingTheLockFileLetsNoOtherProcessIn() throws IOException {
    try (PinnedFolder _ = PinnedFolder.lock(Disk.local(), scratch, "lock")) {
      Files.delete(scratch.resolve("lock"));
      assertThat(tryElsewhere()).containsExactly("refused");
    }
    assertThat(tryElsewhere()).containsExactly("locked");
  }

  private List<String> tryElsewhere() throws IOException {
    try (ChildJvm child = ChildJvm.start(Other.class, scratch.toString())) {
      return child.readAll();
    }
  }

  /** The other process. */
  public static final class Other {
    private Other() {}

    public static void main(String[] arguments) {
      try (PinnedFolder _ = PinnedFolder.lock(Disk.local(), Path.of(arguments[0]), "lock")) {
        System.out.println("locked");
      } catch (LockedException _) {
        System.out.println("refused");
      }
    }
  }
}
