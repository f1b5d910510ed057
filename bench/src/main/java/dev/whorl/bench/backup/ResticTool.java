package dev.whorl.bench.backup;

import dev.whorl.bench.result.Role;
import dev.whorl.bench.run.Checkout;
import dev.whorl.bench.run.Programs;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** restic, with its defaults, which compress and encrypt. */
record ResticTool(String program, String version) implements Tool {
  /** Version 0.18 or newer, which is installed if need be. Older ones would flatter us. */
  static ResticTool recent() throws IOException {
    return at(Checkout.install("install-restic").toString());
  }

  /** The restic with that path, or of that name on the path. */
  static ResticTool at(String program) throws IOException {
    return new ResticTool(
        program, Programs.run(program, "version").replaceFirst(" compiled .*", ""));
  }

  @Override
  public String name() {
    return "restic";
  }

  @Override
  public Role role() {
    return Role.PEER;
  }

  @Override
  public String note() {
    return version + ", which encrypts";
  }

  @Override
  public ProcessBuilder command(Path home, String... arguments) {
    List<String> command = new ArrayList<>(List.of(program, "--quiet"));
    command.addAll(List.of(arguments));
    ProcessBuilder builder = new ProcessBuilder(command);
    Map<String, String> environment = builder.environment();
    // The user's own settings could point it at a real repository.
    environment.keySet().removeIf(name -> name.startsWith("RESTIC_"));
    environment.put("RESTIC_REPOSITORY", Tool.repository(home).toString());
    environment.put("RESTIC_CACHE_DIR", home.resolve("cache").toString());
    environment.put("RESTIC_PASSWORD", "benchmark");
    return builder;
  }
}
