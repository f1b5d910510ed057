package dev.whorl.device.io;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.whorl.device.DiskFullException;
import dev.whorl.device.StorageException;
import dev.whorl.device.testing.Seeds;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.Pipe;
import java.nio.charset.StandardCharsets;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ErrnoTest {
  private static final Path FILE = Path.of("file");
  private static final Path GERMAN = Path.of("/usr/share/locale/de/LC_MESSAGES/libc.mo");

  @ParameterizedTest
  @ValueSource(strings = {"No space left on device", "Disk quota exceeded", "Quota exceeded"})
  void fullDiskIsRecognisedInTheWordsOfGlibcAndMusl(String text) {
    assertThat(Failures.of("write", FILE, new IOException(text)))
        .isInstanceOf(DiskFullException.class);
  }

  @Test
  void onlyTheDevicesOwnFailureIsAReadError() {
    assertThat(Failures.isReadError(Failures.of("read", FILE, new IOException("I/O error"))))
        .isTrue();
    assertThat(
            List.of(
                Failures.of("read", FILE, new IOException("Too many open files")),
                Failures.of("read", FILE, new AccessDeniedException("Input/output error")),
                new StorageException("cannot read 'Input/output error'")))
        .noneMatch(Failures::isReadError);
  }

  @Test
  void errorsAreRecognisedInGerman() throws IOException {
    ProcessBuilder child =
        new ProcessBuilder(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-cp",
                System.getProperty("java.class.path"),
                ErrnoTest.class.getName())
            .redirectErrorStream(true);
    child.environment().clear();
    child.environment().putAll(Map.of("LC_ALL", "C.UTF-8", "LANGUAGE", "de_AT:en"));
    assertThat(
            new String(child.start().getInputStream().readAllBytes(), StandardCharsets.UTF_8)
                .lines())
        .containsExactly("translated", "[ENOSPC]", "[EPIPE]", "[EIO]", "[EDQUOT]");
  }

  public static void main(String[] arguments) throws IOException {
    try {
      Files.write(Path.of("/dev/full"), new byte[1]);
    } catch (IOException e) {
      System.out.println(e.getMessage().contains("No space") ? "English" : "translated");
      printMatches(e);
    }
    Pipe pipe = Pipe.open();
    pipe.source().close();
    try {
      pipe.sink().write(ByteBuffer.allocate(1));
    } catch (IOException e) {
      printMatches(e);
    }
    try {
      Files.readAllBytes(Path.of("/proc/self/mem"));
    } catch (IOException e) {
      printMatches(e);
    }
    printMatches(new IOException("Der zugewiesene Plattenplatz (Quota) ist überschritten"));
    Disk.local().syncDirectory(Path.of("/proc"));
  }

  private static void printMatches(IOException failure) {
    System.out.println(
        Arrays.stream(Errno.values()).filter(each -> each.matches(failure)).toList());
  }

  @Test
  void malformedCatalogueThrowsNothing() throws IOException {
    byte[] sound = Files.readAllBytes(GERMAN);
    assertThat(LibcMessages.translate(sound, "Broken pipe")).isPresent();
    Random random = new Random(Seeds.next("catalogue"));
    for (int i = 0; i < 300; i++) {
      byte[] bytes =
          Arrays.copyOf(sound, i % 2 == 0 ? sound.length : random.nextInt(64, sound.length));
      bytes[random.nextInt(4, 64)] = (byte) random.nextInt();
      assertThatCode(() -> LibcMessages.translate(bytes, "Broken pipe")).doesNotThrowAnyException();
    }
  }

  @Test
  void folderThatCannotBeSyncedIsNoFailureButSuchAFileIs() {
    Path folder = Path.of("/proc");
    try (DiskFile file = Disk.local().open(folder, Disk.Access.READ)) {
      assertThatThrownBy(file::sync).isInstanceOf(StorageException.class);
    }
    assertThatCode(() -> Disk.local().syncDirectory(folder)).doesNotThrowAnyException();
  }
}
