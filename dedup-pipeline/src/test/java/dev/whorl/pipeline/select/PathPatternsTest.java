package dev.whorl.pipeline.select;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.whorl.pipeline.RawPath;
import dev.whorl.pipeline.fs.Names;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class PathPatternsTest {
  private static PathPatterns of(String patterns) {
    return PathPatterns.of(Stream.of(patterns.split(" ")).map(RawPath::of).toList());
  }

  private static List<byte[]> names(String path) {
    return Names.split(RawPath.of(path).bytes());
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      *.o             | a/b.o        | true
      *.o             | .o           | true
      *.o             | b.out        | false
      a*c             | ab/c         | false
      build           | x/build/y    | true
      build           | rebuild      | false
      build/          | build        | false
      build/          | build/       | true
      build/          | build/y      | true
      src/build       | x/src/build  | true
      /src/build      | x/src/build  | false
      ./src//build    | src/build    | true
      ./src           | x/src        | false
      ../src          | src          | true
      a/**/b          | a/b          | true
      a/**/**/b       | a/x/y/b      | true
      /**/b           | x/y/b        | true
      a/**            | a/           | false
      a/**            | a/x/y        | true
      /               | a            | true
      caf?            | café         | true
      caf??           | café         | false
      [à-ü]           | é            | true
      [a-c]x          | bx           | true
      [!a-c]x         | bx           | false
      [^a-c]x         | dx           | true
      []a]            | ]            | true
      [a-]            | -            | true
      [[:digit:]_]    | 7            | true
      [[:digit:]_]    | d            | false
      \\*             | a            | false
      \\*             | *            | true
      \\!a            | !a           | true
      *.o !keep.o     | keep.o       | false
      !keep.o *.o     | keep.o       | true
      /h/**/* !/h/doc | h/doc/x      | false
      """)
  void patternsMatchAsDocumented(String patterns, String path, boolean expected) {
    assertThat(of(patterns).matches(names(path), path.endsWith("/"))).isEqualTo(expected);
  }

  @Test
  void strayByteEqualsOnlyItself() {
    byte[] name = {'a', (byte) 0xe9};
    assertThat(PathPatterns.of(List.of(RawPath.of(name))).matches(List.of(name), false)).isTrue();
    assertThat(of("a?").matches(List.of(name), false)).isTrue();
    assertThat(of("aé a\ufffd").matches(List.of(name), false)).isFalse();
  }

  @Test
  void foldersThatCannotHoldAMatchAreKnown() {
    assertThat(
            Stream.of("", "a", "a/x", "a/x/c", "a/x/c/d", "b", "a/x/d", "a/no")
                .filter(path -> of("/a/*/c !/a/no").mayMatchBelow(names(path))))
        .containsExactly("", "a", "a/x", "a/x/c", "a/x/c/d");
    assertThat(of("c").mayMatchBelow(names("a/b"))).isTrue();
    assertThat(PathPatterns.of(List.of()).isEmpty()).isTrue();
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "!", "a[b", "[]", "[z-a]", "a\\", "[a/b]", "[[:wrong:]]", "[[:"})
  void malformedPatternIsNamed(String pattern) {
    assertThatThrownBy(() -> of(pattern))
        .isInstanceOf(IllegalArgumentException.class)
        .hasMessageContaining("'" + RawPath.of(pattern) + "'");
  }

  @Test
  void limitsAreKept() {
    assertThatThrownBy(() -> of("a".repeat(PathPatterns.MAX_PATTERN_BYTES + 1)))
        .hasMessageContaining("limit");
    assertThatThrownBy(() -> of("a ".repeat(PathPatterns.MAX_PATTERNS + 1)))
        .hasMessageContaining("at most");
  }

  @Test
  @Timeout(60)
  void manyStarsDoNotBacktrackForEver() {
    assertThat(of("*a".repeat(100) + "b").matches(names("a".repeat(255)), false)).isFalse();
    assertThat(of("**/a/".repeat(500) + "b").matches(names("a/".repeat(2000)), false)).isFalse();
  }
}
