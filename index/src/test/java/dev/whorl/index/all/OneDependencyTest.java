package dev.whorl.index.all;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Runs the manual's code as it stands there, with only what this artifact gives its user. */
@Timeout(120)
class OneDependencyTest {
  private static final Path ROOT = Path.of(System.getProperty("whorl.root"));

  @TempDir Path scratch;

  @Test
  void bringsNoThirdPartyJar() throws IOException {
    assertThat(jars().split(":"))
        .hasSize(5)
        .allMatch(jar -> jar.startsWith(ROOT.toString()) || jar.contains("/dev/whorl/"));
  }

  @ParameterizedTest
  @ValueSource(strings = {"README.md", "docs/index.md"})
  void aPagesExamplePrintsWhatThePageSays(String name) throws Exception {
    String page = Files.readString(ROOT.resolve(name));

    assertThat(run(block(page, "java"), "--class-path", jars())).isEqualTo(block(page, "text"));
  }

  @ParameterizedTest
  @ValueSource(strings = {"--class-path", "--module-path"})
  void eachStoreWorksWithoutAnOptionOrAWarning(String path) throws Exception {
    String program =
        """
        import dev.whorl.index.*;
        void main() {
          for (Store store : List.of(Store.PM, Store.SSD, Store.HDD)) {
            var options = IndexOptions.defaults().withStore(store);
            try (var index = FingerprintIndex.open(Path.of(store.name()), options)) {
              index.put(new byte[32], 7);
              IO.print(index.statistics().store() + "=" + index.get(new byte[32]) + " ");
            }
          }
        }
        """;
    String modules = path.equals("--module-path") ? "dev.whorl.index" : "ALL-DEFAULT";

    assertThat(run(program, path, jars(), "--add-modules", modules)).isEqualTo("PM=7 SSD=7 HDD=7 ");
  }

  private static String jars() throws IOException {
    return Files.readString(ROOT.resolve("index/target/classpath"));
  }

  /** Returns standard output and standard error together. */
  private String run(String program, String... options) throws Exception {
    List<String> command = new ArrayList<>(List.of(options));
    command.addFirst(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    command.add(Files.writeString(scratch.resolve("Example.java"), program).toString());
    command.add("index");
    Path printed = scratch.resolve("printed");
    Process java =
        new ProcessBuilder(command)
            .directory(scratch.toFile())
            .redirectErrorStream(true)
            .redirectOutput(printed.toFile())
            .start();
    try {
      assertThat(java.waitFor()).as(Files.readString(printed)).isZero();
    } finally {
      java.destroyForcibly();
    }
    return Files.readString(printed);
  }

  private static String block(String page, String language) {
    Matcher block = Pattern.compile("(?s)```" + language + "\n(.*?)```").matcher(page);
    assertThat(block.find()).as("a %s block", language).isTrue();
    return block.group(1);
  }
}
