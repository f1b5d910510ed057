package dev.whorl.bench.backup;

import dev.whorl.bench.result.Role;
import dev.whorl.bench.run.Programs;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** Borg 1, which compresses and encrypts as the others do only when it is asked to. */
record BorgTool(String version) implements Tool {
  /** The borg on the path. */
  static BorgTool installed() throws IOException {
    return new BorgTool(Programs.run("borg", "--version"));
  }

  @Override
  public String name() {
    return "borg";
  }

  @Override
  public Role role() {
    return Role.PEER;
  }

  @Override
  public String note() {
    return version + ", with repokey encryption and zstd level 3";
  }

  @Override
  public ProcessBuilder init(Path home) {
    return command(home, "init", "--encryption=repokey");
  }

  @Override
  public ProcessBuilder backup(Path home, String name) {
    return command(home, "create", "--compression=zstd,3", "::{utcnow:%Y-%m-%dT%H.%M.%S.%f}", name);
  }

  /** Borg has no word for the latest archive, and extracts into its working directory. */
  @Override
  public ProcessBuilder restore(Path home, Path target) throws IOException {
    String latest = Programs.run(command(home, "list", "--last=1", "--short"));
    return command(home, "extract", "::" + latest)
        .directory(Files.createDirectories(target).toFile());
  }

  @Override
  public ProcessBuilder command(Path home, String... arguments) {
    List<String> command = new ArrayList<>(List.of("borg"));
    command.addAll(List.of(arguments));
    ProcessBuilder builder = new ProcessBuilder(command);
    Map<String, String> environment = builder.environment();
    // The user's own settings could point it at a real repository.
    environment.keySet().removeIf(name -> name.startsWith("BORG_"));
    environment.put("BORG_REPO", Tool.repository(home).toString());
    environment.put("BORG_BASE_DIR", home.toString());
    environment.put("BORG_CACHE_DIR", home.resolve("cache").toString());
    environment.put("BORG_CONFIG_DIR", home.resolve("config").toString());
    environment.put("BORG_PASSPHRASE", "benchmark");
    return builder;
  }
}
