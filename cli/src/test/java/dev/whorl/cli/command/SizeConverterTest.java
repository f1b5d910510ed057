package dev.whorl.cli.command;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import picocli.CommandLine.TypeConversionException;

class SizeConverterTest {
  @ParameterizedTest
  @CsvSource({
    "4096,4096",
    "12B,12",
    "64K,65536",
    "64k,65536",
    "64KiB,65536",
    "64 kb,65536",
    "1.5G,1610612736",
    ".5M,524288",
    "2T,2199023255552"
  })
  void readsSizesAsPeopleTypeThem(String text, long bytes) {
    assertThat(new SizeConverter().convert(text)).isEqualTo(bytes);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"", "K", "-1", "1.5", "1,5G", "1e9", "64X", "64iB", "8E", "99999999999999999999"})
  void refusesAllElse(String text) {
    assertThatThrownBy(() -> new SizeConverter().convert(text))
        .isInstanceOf(TypeConversionException.class)
        .hasMessageContaining("'" + text + "'");
  }
}
