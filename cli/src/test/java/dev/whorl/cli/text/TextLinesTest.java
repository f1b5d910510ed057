package dev.whorl.cli.text;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.ByteArrayInputStream;
import java.io.InputStream;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class TextLinesTest {
  private static List<String> read(InputStream in) {
    List<String> found = new ArrayList<>();
    try (TextLines lines = new TextLines(in, "file")) {
      while (lines.next()) {
        found.add(lines.text());
      }
    }
    return found;
  }

  private static InputStream byteByByte(byte[] bytes) {
    return new ByteArrayInputStream(bytes) {
      @Override
      public synchronized int read(byte[] into, int offset, int length) {
        return super.read(into, offset, Math.min(length, 1));
      }
    };
  }

  @ParameterizedTest
  @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE"})
  void everyEncodingAndLineBreakReadsAlike(String charset) {
    List<String> lines = List.of("first", " größe ", "a" + "😀".repeat(16_000), "last");
    for (String mark : List.of("", "\ufeff")) {
      for (String lineBreak : List.of("\n", "\r\n", "\r", "\n \t\n\n")) {
        byte[] bytes = (mark + String.join(lineBreak, lines)).getBytes(Charset.forName(charset));
        assertThat(read(new ByteArrayInputStream(bytes))).isEqualTo(lines);
      }
    }
  }

  @Test
  void lineNumbersCountBlankLinesHoweverTheBytesArrive() {
    try (TextLines lines =
        new TextLines(byteByByte("a\r\n\r\n\nb\r\n".getBytes(StandardCharsets.UTF_8)), "file")) {
      assertThat(lines.next()).isTrue();
      assertThat(lines.next()).isTrue();
      assertThat(lines.malformed("bad")).hasMessage("file, line 4: bad");
      assertThat(lines.next()).isFalse();
    }
  }

  @Test
  void aLineMayReachTheLimitButNotPassIt() {
    String longest = "x".repeat(TextLines.MAX_LINE_BYTES);
    assertThat(
            read(
                new ByteArrayInputStream(
                    (longest + "\r\n").repeat(5).getBytes(StandardCharsets.UTF_8))))
        .hasSize(5)
        .containsOnly(longest);
    assertThatThrownBy(
            () ->
                read(new ByteArrayInputStream(("a\nx" + longest).getBytes(StandardCharsets.UTF_8))))
        .hasMessageContaining("file, line 2: the line is longer");
  }

  @Test
  void utf16ThatIsCutOffIsAnError() {
    assertThatThrownBy(() -> read(new ByteArrayInputStream(new byte[] {-1, -2, 'a', 0, 'b'})))
        .hasMessageContainingAll("file", "UTF-16");
  }
}
