package dev.whorl.pmindex;

import static org.assertj.core.api.Assertions.assertThat;

import dev.whorl.device.testing.ChildJvm;
import dev.whorl.index.Store;
import dev.whorl.pmindex.guest.Newcomer;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ChronicleContractTest extends LibraryContract {
  @Override
  public Store store() {
    return Store.CHRONICLE;
  }

  @Override
  int keysToGrow() {
    return 80_000;
  }

  @Override
  String artifact() {
    return "chronicle-map";
  }

  @Override
  int rebuildsAfterACrash() {
    return 1;
  }

  @Test
  void itNamesJustTheFlagsThatAreMissing(@TempDir Path directory) throws IOException {
    List<String> flags = List.of("--add-opens=java.base/java.lang=ALL-UNNAMED");
    try (ChildJvm child = start(flags, _ -> true, Newcomer.class, directory)) {
      assertThat(child.readAll())
          .singleElement()
          .asString()
          .contains("--add-opens=java.base/sun.nio.ch=ALL-UNNAMED")
          .doesNotContain(flags.getFirst());
    }
  }
}
