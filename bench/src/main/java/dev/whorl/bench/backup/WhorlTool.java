package dev.whorl.bench.backup;

import dev.whorl.bench.result.Role;
import dev.whorl.bench.run.Checkout;
import dev.whorl.bench.run.Programs;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** Our command, with its defaults and a password. */
record WhorlTool(String name, Role role, String note, List<String> launcher) implements Tool {
  static final String CURRENT = "whorl";
  static final String PLAIN = "whorl-plain";
  static final String RELEASE = "0.1.0";
  static final String PASSWORD = "benchmark";

  private static final String NOTE = "encrypts; its size includes the index";

  WhorlTool(List<String> launcher) {
    this(CURRENT, Role.OURS, NOTE, launcher);
  }

  static Tool current() throws IOException {
    return new WhorlTool(built(Checkout.root()));
  }

  /** The launcher's jars in a JVM with no options, as a program that uses the library has. */
  static Tool plain() throws IOException {
    built(Checkout.root());
    Path jars = Checkout.root().resolve("target/whorl/current/lib").toRealPath();
    return new WhorlTool(
        PLAIN,
        Role.OURS,
        "the same under plain java -cp, without the launcher's tuning",
        List.of(
            Path.of(System.getProperty("java.home"), "bin", "java").toString(),
            "-cp",
            jars + "/*:" + jars + "/s3/*",
            "dev.whorl.cli.Main"));
  }

  static Tool release() throws IOException {
    return new WhorlTool(
        RELEASE, Role.RELEASE, "the release; " + NOTE, built(Checkout.install("build-release")));
  }

  /** A checkout's launcher builds on its first run, which must not be a timed one. */
  private static List<String> built(Path checkout) throws IOException {
    String launcher = checkout.resolve("whorl").toString();
    Programs.run(launcher, "--version");
    return List.of(launcher);
  }

  @Override
  public ProcessBuilder command(Path home, String... arguments) {
    List<String> command = new ArrayList<>(launcher);
    command.addAll(List.of(arguments));

    ProcessBuilder builder = new ProcessBuilder(command);
    builder.environment().put("WHORL_REPOSITORY", Tool.repository(home).toString());
    builder.environment().remove("WHORL_PASSWORD_FILE");
    builder.environment().put("WHORL_PASSWORD", PASSWORD);
    return builder;
  }
}
