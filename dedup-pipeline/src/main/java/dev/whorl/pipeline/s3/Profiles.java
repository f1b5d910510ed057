package dev.whorl.pipeline.s3;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Optional;
import software.amazon.awssdk.profiles.ProfileFile;

/** Looks up settings in the environment's variables and in the AWS profile files. */
final class Profiles {
  private final Map<String, String> variables;
  private final ProfileFile file;
  private final String current;

  Profiles(Map<String, String> variables) {
    this.variables = Map.copyOf(variables);
    current = variable("AWS_PROFILE").orElse("default");
    ProfileFile.Aggregator both = ProfileFile.aggregator();
    read("AWS_SHARED_CREDENTIALS_FILE", "credentials", ProfileFile.Type.CREDENTIALS)
        .ifPresent(both::addFile);
    read("AWS_CONFIG_FILE", "config", ProfileFile.Type.CONFIGURATION).ifPresent(both::addFile);
    file = both.build();
  }

  private Optional<ProfileFile> read(String variable, String usualName, ProfileFile.Type type) {
    return variable(variable)
        .map(this::path)
        .or(() -> variable("HOME").map(home -> Path.of(home, ".aws", usualName)))
        .filter(Files::exists)
        .map(path -> ProfileText.parse(path, type));
  }

  ProfileFile file() {
    return file;
  }

  /** The name of the profile in use. */
  String current() {
    return current;
  }

  Optional<String> variable(String name) {
    return Optional.ofNullable(variables.get(name))
        .map(String::strip)
        .filter(value -> !value.isEmpty());
  }

  Optional<String> property(String name) {
    return property(current, name);
  }

  Optional<String> property(String profile, String name) {
    return file.profile(profile)
        .flatMap(found -> found.property(name))
        .filter(value -> !value.isEmpty());
  }

  /** Expands a leading {@code ~/}, as no shell has done for a profile. */
  Path path(String text) {
    return variable("HOME")
        .filter(_ -> text.startsWith("~/"))
        .map(home -> Path.of(home, text.substring(2)))
        .orElseGet(() -> Path.of(text));
  }
}
