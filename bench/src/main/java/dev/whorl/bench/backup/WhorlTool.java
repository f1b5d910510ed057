package dev.whorl.bench.backup;

import dev.whorl.bench.result.Role;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** Our command, with its defaults and a password. */
record WhorlTool(List<String> launcher) implements Tool {
  @Override
  public String name() {
    return "whorl";
  }

  @Override
  public Role role() {
    return Role.OURS;
  }

  @Override
  public String note() {
    return "encrypts; its size includes the index";
  }

  @Override
  public ProcessBuilder command(Path home, String... arguments) {
    List<String> command = new ArrayList<>(launcher);
    command.addAll(List.of(arguments));

    ProcessBuilder builder = new ProcessBuilder(command);
    builder.environment().put("WHORL_REPOSITORY", Tool.repository(home).toString());
    builder.environment().remove("WHORL_PASSWORD_FILE");
    builder.environment().put("WHORL_PASSWORD", "benchmark");
    return builder;
  }
}
