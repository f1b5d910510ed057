package dev.whorl.pipeline.s3;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.whorl.device.StorageException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import software.amazon.awssdk.profiles.ProfileFile;

class ProfileTextTest {
  @Test
  void aLoneBracketIsRefusedByTheFilesName(@TempDir Path temp) throws IOException {
    Path file = Files.writeString(temp.resolve("config"), "[\nregion = a\n");
    assertThatThrownBy(() -> ProfileText.parse(file, ProfileFile.Type.CONFIGURATION))
        .isInstanceOf(StorageException.class)
        .hasMessage(file + " is not an AWS profile file");
  }
}
