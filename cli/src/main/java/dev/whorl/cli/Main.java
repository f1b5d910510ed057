package dev.whorl.cli;

import dev.whorl.cli.command.Environment;
import dev.whorl.cli.command.StandardInput;
import dev.whorl.cli.command.Termination;
import dev.whorl.cli.print.Keyboard;
import dev.whorl.cli.print.Terminal;
import dev.whorl.pipeline.Repository;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.PrintStream;
import java.nio.charset.StandardCharsets;
import java.util.Map;

/** Runs {@code whorl} as a process. */
public final class Main {
  private Main() {}

  /**
   * Runs one command and exits with its code. Except in a server, Ctrl-C is left to the JVM, which
   * exits with 130: all that Whorl stores survives being cut off at any point.
   */
  public static void main(String[] arguments) {
    if (arguments.length == 1 && arguments[0].equals("--version")) {
      // Building the parser would take several times as long as starting the JVM.
      System.out.println(Version.line());
      return;
    }
    // Whorl reads AWS's profile files itself. The SDK would too, and choke on a byte-order mark.
    System.setProperty("aws.configFile", "/dev/null");
    System.setProperty("aws.sharedCredentialsFile", "/dev/null");
    if (arguments.length > 0 && Whorl.usesRepository(arguments[0])) {
      // Parsing the arguments leaves the other processors idle.
      Repository.preload();
    }
    Termination.exit(
        Whorl.run(environment(Invocation.variables()), Invocation.arguments(arguments)));
  }

  /** The streams and the terminal of this process. */
  static Environment environment(Map<String, String> variables) {
    return new Environment(
        StandardInput.ofProcess(),
        new FileOutputStream(FileDescriptor.out),
        new PrintStream(new FileOutputStream(FileDescriptor.err), true, StandardCharsets.UTF_8),
        variables,
        Terminal.ofStandardError(variables),
        Keyboard.ofProcess());
  }
}
