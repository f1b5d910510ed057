package dev.whorl.pipeline.storage;

import static org.assertj.core.api.Assertions.assertThat;

import dev.whorl.pipeline.storage.AccessCheck.Access;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class AccessCheckTest {
  private static Access access(String text) {
    String[] fields = text.split("[: ]", -1);
    return new Access(
        Integer.parseInt(fields[0]), Integer.parseInt(fields[1]), Integer.parseInt(fields[2], 8));
  }

  @ParameterizedTest
  @CsvSource({
    "5:5 700, 0:0 600, true",
    "5:5 755, 0:0 644, true",
    "5:9 770, 6:6 660, true",
    "5:9 770, 6:9 640, true",
    "5:5 755, 5:5 640, true",
    "5:9 770, 6:9 660, false",
    "5:5 700, 5:6 644, false",
    "5:5 755, 5:6 644, false",
    "5:5 755, 5:5 755, false",
    "0:0 1777, 5:5 600, false"
  })
  void onlyALossOfAccessMatters(String folder, String file, boolean matters) {
    assertThat(access(file).keepsOutAUserOf(access(folder))).isEqualTo(matters);
  }
}
