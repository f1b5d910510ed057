package dev.whorl.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collection;
import java.util.SortedSet;
import java.util.TreeSet;

/** A list under {@code promises/}, of what programs may rely on. It only ever grows. */
final class Promise {
  private Promise() {}

  /** With {@code -Dpromise}, what is new is first added to the list. Nothing is ever taken out. */
  static void check(String name, Collection<String> offered) throws IOException {
    Path file = Shell.CHECKOUT.resolve("promises").resolve(name);
    SortedSet<String> promised = new TreeSet<>(Files.readAllLines(file));
    if (Boolean.getBoolean("promise") && promised.addAll(offered)) {
      Files.write(file, promised);
    }
    assertThat(promised.stream().filter(line -> !offered.contains(line)))
        .as("promised in %s, and gone: put it back", name)
        .isEmpty();
    assertThat(offered.stream().filter(line -> !promised.contains(line)))
        .as("not in %s: hide it, or run the test with -Dpromise to keep it for good", name)
        .isEmpty();
  }
}
