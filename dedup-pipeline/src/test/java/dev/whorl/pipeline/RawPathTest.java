package dev.whorl.pipeline;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class RawPathTest {
  @Test
  void textShowsWhatIsPrintableAndEscapesTheRest() {
    assertThat(RawPath.of("é/日本/😀")).hasToString("é/日本/😀");
    assertThat(RawPath.of("a\033[2J\\x\n")).hasToString("a\\x1b[2J\\\\x\\x0a");
    assertThat(RawPath.of(HexFormat.of().parseHex("ffe280aec29be697")))
        .hasToString("\\xff\\xe2\\x80\\xae\\xc2\\x9b\\xe6\\x97");
  }

  @Test
  void pathGivesUpItsBytesWhateverTheLocale(@TempDir Path folder) throws Exception {
    Shell.run(folder, "mkdir $'%41 \\xff'");
    try (Stream<Path> files = Files.list(folder)) {
      Path odd = files.findFirst().orElseThrow();
      assertThat(RawPath.of(odd)).hasToString(folder + "/%41 \\xff");
      assertThat(RawPath.of(Path.of("..").resolve(odd.getFileName()))).hasToString("../%41 \\xff");
    }
  }

  @Test
  void zeroByteIsRefused() {
    assertThatThrownBy(() -> RawPath.of("a\0b")).isInstanceOf(IllegalArgumentException.class);
  }
}
