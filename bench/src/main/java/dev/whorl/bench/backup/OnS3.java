package dev.whorl.bench.backup;

import dev.whorl.bench.result.Role;
import dev.whorl.device.testing.S3Server;
import java.nio.file.Path;
import java.util.Map;

/** A tool whose repository is in the bucket of a server on loopback. */
record OnS3(Tool tool, int port) implements Tool {
  static final String REPOSITORY = "s3://" + S3Server.BUCKET + "/whorl";

  @Override
  public String name() {
    return tool.name();
  }

  @Override
  public Role role() {
    return tool.role();
  }

  @Override
  public String note() {
    return tool.note();
  }

  @Override
  public ProcessBuilder command(Path home, String... arguments) {
    ProcessBuilder builder = tool.command(home, arguments);
    Map<String, String> environment = builder.environment();
    // The user's own settings could point it at a real server.
    environment.keySet().removeIf(name -> name.startsWith("AWS_") || name.startsWith("MINIO_"));
    Map<String, String> variables = S3Server.variables(port, home);
    // The launcher finds Java and Maven's files from the real one.
    variables.remove("HOME");
    environment.putAll(variables);
    environment.put("AWS_DEFAULT_REGION", "us-east-1");
    environment.put("WHORL_REPOSITORY", REPOSITORY);
    environment.put(
        "RESTIC_REPOSITORY", "s3:http://127.0.0.1:" + port + "/" + S3Server.BUCKET + "/restic");
    return builder;
  }
}
