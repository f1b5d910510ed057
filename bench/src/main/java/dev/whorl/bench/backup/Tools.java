package dev.whorl.bench.backup;

import dev.whorl.bench.run.Checkout;
import java.io.IOException;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Help.Visibility;
import picocli.CommandLine.Option;

/** The programs that the user has chosen for the parts that run whole commands. */
final class Tools {
  /** Gets a part's tools ready, and returns them. */
  interface Choice {
    List<Tool> prepare() throws IOException;
  }

  private static final List<String> OURS =
      List.of(WhorlTool.CURRENT, WhorlTool.PLAIN, WhorlTool.RELEASE);
  private static final List<String> DEFAULT =
      List.of(WhorlTool.CURRENT, WhorlTool.RELEASE, "restic", "borg");

  @Option(
      names = "--tools",
      split = ",",
      paramLabel = "NAME",
      showDefaultValue = Visibility.NEVER,
      description =
          "Whole commands: whorl, whorl-plain, 0.1.0, restic, borg. By default all but whorl-plain.")
  private @Nullable List<String> names;

  /** The chosen tools that a part can run: all of ours, and these peers. */
  Choice withPeers(String... peers) {
    List<String> usable = Stream.concat(OURS.stream(), Stream.of(peers)).toList();
    return () -> prepare(usable);
  }

  private List<Tool> prepare(List<String> usable) throws IOException {
    List<String> chosen = Objects.requireNonNullElse(names, DEFAULT);
    for (String name : chosen) {
      if (!OURS.contains(name) && !DEFAULT.contains(name)) {
        throw new IllegalArgumentException("no tool '" + name + "'. Choose from " + usable);
      }
    }
    if (chosen.stream().noneMatch(usable::contains)) {
      throw new IllegalArgumentException("this part runs none of " + chosen + ", but " + usable);
    }
    Checkout.runScript("lib/install-missing", List.of("time"));
    Files.createDirectories(Checkout.data());
    List<Tool> tools = new ArrayList<>();
    for (String name : chosen.stream().distinct().filter(usable::contains).toList()) {
      tools.add(tool(name));
    }
    return tools;
  }

  private static Tool tool(String name) throws IOException {
    return switch (name) {
      case WhorlTool.CURRENT -> WhorlTool.current();
      case WhorlTool.PLAIN -> WhorlTool.plain();
      case WhorlTool.RELEASE -> WhorlTool.release();
      case "restic" -> ResticTool.recent();
      default -> {
        Checkout.runScript("lib/install-missing", List.of("borg", "borgbackup"));
        yield BorgTool.installed();
      }
    };
  }
}
