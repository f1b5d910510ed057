import dev.whorl.cli.Whorl;
import dev.whorl.cli.command.Environment;
import dev.whorl.cli.command.StandardInput;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.PrintStream;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.stream.Stream;

/** {@code whorl backup}, {@code restore} or {@code prune}. */
final class CommandJob implements Sweep.Job {
  private final String command;
  private final Path repository;
  private final Path source;
  private final Path target;
  private final Random random = new Random(1);
  private Map<Path, String> saved;
  private int exit;
  private String output;

  CommandJob(String command, Path folder) {
    this.command = command;
    repository = folder.resolve("repository");
    source = folder.resolve("source");
    target = folder.resolve("target");
  }

  /** The second state shares data with the first, so a prune has to both delete and repack. */
  @Override
  public void prepare() throws IOException {
    write("a/kept", 10_000);
    write("a/replaced", 40_000);
    // Just over the 256 KiB up to which a restore writes a file in one piece.
    write("b/large", 270_000);
    write("b/empty", 0);
    Files.setAttribute(source.resolve("a/kept"), "user:note", new byte[] {1});
    Files.createLink(source.resolve("b/hard"), source.resolve("a/kept"));
    Files.createSymbolicLink(source.resolve("soft"), Path.of("a/kept"));
    try (RandomAccessFile sparse = new RandomAccessFile(source + "/sparse", "rw")) {
      sparse.seek(1 << 20);
      sparse.write(1);
    }
    succeed("backup", "--init", "--no-encryption", source);
    write("a/replaced", 40_000);
    write("c/added", 5_000);
    if (!command.equals("backup")) {
      succeed("backup", source);
      succeed("forget", "--keep-last", 1);
    }
    saved = Trees.describe(source);
  }

  @Override
  public boolean run() {
    switch (command) {
      case "backup" -> whorl("backup", source);
      case "restore" -> whorl("restore", "latest", "--target", target);
      default -> whorl("prune", "--max-unused", 0);
    }
    return exit == 0;
  }

  @Override
  public void judge() throws IOException {
    boolean succeeded = exit == 0;
    boolean speaksOfDamage = output.replace("/damaged", "").contains("damage");
    Sweep.require(exit != 4 && !speaksOfDamage, "it reports damage: " + output);
    Sweep.require(exit <= 3 && !output.contains("unexpected"), "exit " + exit + ": " + output);
    Sweep.require(Trees.walk(repository.resolve("damaged")).size() <= 1, "it noted damage");
    if (succeeded && command.equals("restore")) {
      requireRestored(saved);
    }
    succeed("check", "--read-data");
    if (command.equals("prune") || (succeeded && command.equals("backup"))) {
      succeed("restore", "latest", "--target", target);
      requireRestored(command.equals("prune") ? saved : Trees.describe(source));
    }
  }

  private void requireRestored(Map<Path, String> expected) throws IOException {
    Map<Path, String> found = Trees.describe(Path.of(target + "/" + source));
    expected.forEach(
        (path, state) ->
            Sweep.require(
                state.equals(found.get(path)), path + " is " + found.get(path) + ", not " + state));
    Sweep.require(found.size() == expected.size(), "the restore has " + found.keySet());
  }

  private void write(String name, int length) throws IOException {
    byte[] bytes = new byte[length];
    random.nextBytes(bytes);
    Files.createDirectories(source.resolve(name).getParent());
    Files.write(source.resolve(name), bytes);
  }

  private void succeed(Object... arguments) {
    whorl(arguments);
    Sweep.require(exit == 0, arguments[0] + " exits with " + exit + ": " + output);
  }

  private void whorl(Object... arguments) {
    ByteArrayOutputStream printed = new ByteArrayOutputStream();
    Environment environment =
        new Environment(
            StandardInput.of(InputStream.nullInputStream()),
            printed,
            new PrintStream(printed),
            Map.of("WHORL_REPOSITORY", repository.toString()),
            Optional.empty(),
            Optional.empty());
    exit = Whorl.run(environment, Stream.of(arguments).map(String::valueOf).toArray(String[]::new));
    output = printed.toString().strip();
  }
}
