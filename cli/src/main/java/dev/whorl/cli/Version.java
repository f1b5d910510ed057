package dev.whorl.cli;

import java.util.Objects;
import picocli.CommandLine.IVersionProvider;

/** The version, from the jar's manifest. */
final class Version implements IVersionProvider {
  static String line() {
    String version = Version.class.getPackage().getImplementationVersion();
    return "whorl ".concat(Objects.requireNonNullElse(version, "(not packaged)"));
  }

  @Override
  public String[] getVersion() {
    return new String[] {line()};
  }
}
