package dev.whorl.cli.index;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import picocli.CommandLine.TypeConversionException;

class CountConverterTest {
  @ParameterizedTest
  @ValueSource(
      strings = {
        "10000000",
        "10M",
        "10m",
        "10 million",
        "1e7",
        "1.0E+7",
        "10,000,000",
        "10_000_000",
        "10 000 000",
        "10,000k",
        "0.01G",
        "0.01B",
        "0.00001T"
      })
  void readsACountAsPeopleTypeIt(String text) {
    assertThat(new CountConverter().convert(text)).isEqualTo(10_000_000);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "",
        "0",
        "-5",
        "1,5M",
        "10.000",
        "1.2345k",
        "10MiB",
        "1e-3",
        "1e99",
        "1e999999999"
      })
  void refusesWhatIsUnclearOrNoCount(String text) {
    assertThatThrownBy(() -> new CountConverter().convert(text))
        .isInstanceOf(TypeConversionException.class)
        .hasMessageContaining("'" + text + "'");
  }
}
