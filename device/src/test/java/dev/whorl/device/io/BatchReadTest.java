package dev.whorl.device.io;

import static org.assertj.core.api.Assertions.assertThat;

import dev.whorl.device.testing.ChildJvm;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Batches through io_uring and through threads. A JVM's options decide, so each has its own. */
@Timeout(value = 120, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class BatchReadTest {
  private static final String NATIVE = "--enable-native-access=ALL-UNNAMED";

  @TempDir Path directory;

  /** All that the child prints, a warning of its JVM included. */
  private List<String> run(String scenario, boolean mayUseRing, String... options)
      throws IOException {
    List<String> line = new ArrayList<>(List.of(options));
    line.addAll(
        List.of(
            "-cp",
            System.getProperty("java.class.path"),
            BatchScenarios.class.getName(),
            directory.resolve("file").toString(),
            scenario,
            Boolean.toString(mayUseRing)));
    try (ChildJvm child = ChildJvm.start(line)) {
      return child.readAll();
    }
  }

  @Test
  void withNativeAccessBatchesUseIoUringWhereTheKernelAllowsIt() throws IOException {
    assertThat(run("ordinary", true, NATIVE)).containsExactly("passed");
  }

  @Test
  void withoutNativeAccessBatchesUseThreadsAndDrawNoWarning() throws IOException {
    assertThat(run("ordinary", false)).containsExactly("passed");
  }

  @Test
  void aPropertySwitchesIoUringOff() throws IOException {
    assertThat(run("ordinary", false, NATIVE, "-Dwhorl.io_uring=false")).containsExactly("passed");
  }

  @Test
  void signalsDoNotEndABatchEarly() throws IOException {
    assertThat(run("signals", true, NATIVE)).containsExactly("passed");
  }

  @ParameterizedTest
  @ValueSource(strings = {"setup refused", "enter refused", "refused midway"})
  void threadsTakeOverSilentlyWhenTheKernelRefuses(String scenario) throws IOException {
    assertThat(run(scenario, true, NATIVE)).containsExactly("passed");
  }

  @Test
  void singleReadsAndVirtualThreadsOpenNoRing() throws IOException {
    assertThat(run("no gain", true, NATIVE)).containsExactly("passed");
  }
}
