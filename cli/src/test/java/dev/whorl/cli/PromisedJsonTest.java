package dev.whorl.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.Locale;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Runs every command, so that each field appears, and lists the fields with their types. */
class PromisedJsonTest {
  private final Set<String> lines = new HashSet<>();
  private final Run.Setup setup = Run.given();

  @TempDir Path scratch;

  @Test
  void theFieldsAreWhatWasPromised() throws IOException {
    Shell.run(
        scratch, "mkdir in && seq 99999 >in/file && ln -s file in/link && truncate -s 1M disk");
    run("--version", "");
    run("--help", "");
    record("any failure", Run.whorl("stats", "--json"));
    indexes();
    devices();
    setup.variable("WHORL_REPOSITORY", scratch.resolve("repo")).variable("WHORL_PASSWORD", "one");
    snapshots();
    keys();
    upkeep();

    assertThat(Manual.commands())
        .filteredOn(command -> command.getSubcommands().isEmpty())
        .map(command -> command.getCommandSpec().qualifiedName().substring("whorl ".length()))
        .filteredOn(name -> !name.equals("dump"))
        .allMatch(name -> lines.stream().anyMatch(line -> line.matches(name + "[ :].*")));
    // Whether this one is there depends on the device.
    lines.removeIf(line -> line.matches("calibrate: .*breakEvenRatio .*"));
    Promise.check("json.txt", lines);
  }

  private void indexes() {
    run("calibrate", "~/");
    run("calibrate", "~/ ~/in --keys 1M");
    run("trace", "~/in -o ~/trace");
    run("index replay", "~/index ~/trace --store ssd --times");
    run("index stats", "~/index");
    run("index check", "~/index");
    run("index repair", "~/index");
    run("index copy", "~/index ~/index-copy");
    run("index migrate", "~/index --store hdd");
  }

  private void devices() throws IOException {
    run("volume create", "~/volume --size 1M");
    run("volume resize", "~/volume --size 2M");
    try (Served server = new Served(scratch, "volume", "serve", "volume")) {
      record("volume serve", server.stop());
    }
    run("volume stats", "~/volume");
    run("volume check", "~/volume");
    try (Served server =
        new Served(
            scratch, "cache", "serve", "--origin", "disk", "--cache", "cache", "--size", "1M")) {
      record("cache serve", server.stop());
    }
    run("cache flush", "--origin ~/disk --cache ~/cache");
    Files.writeString(scratch.resolve("blocks"), "0 8 0 0\n");
    run("cache simulate", "~/blocks --policy d-arc --blocks 100");
  }

  private void snapshots() throws IOException {
    run("init", "");
    String first = run("backup", "~/in --tag daily").required("snapshot").asText();
    Files.writeString(scratch.resolve("in/new"), "text");
    Files.writeString(scratch.resolve("list"), scratch.resolve("missing") + "\n");
    run("backup", "~/in --verbose --files-from ~/list");
    run("snapshots", "");
    run("ls", "");
    run("diff", first + " latest");
    run("restore", "latest --target ~/out");
    run("copy", "--to ~/other --init");
    run("stats", "");
  }

  private void keys() {
    setup.variable("WHORL_NEW_PASSWORD", "two");
    String key = run("key add", "").required("key").asText();
    run("key list", "");
    run("key remove", key);
    run("key passwd", "");
    setup.variable("WHORL_PASSWORD", "two");
  }

  private void upkeep() throws IOException {
    run("forget", "--keep-last 1 --prune");
    run("forget", "latest --dry-run");
    run("prune", "");
    Shell.run(scratch, "rm repo/containers/*");
    run("check", "--read-data");
    run("repair", "");
  }

  /** The arguments have spaces between them, and {@code ~} stands for the scratch folder. */
  private JsonNode run(String command, String arguments) {
    Object[] words =
        Stream.of((command + " --json " + arguments).split(" "))
            .map(word -> word.replace("~", scratch.toString()))
            .toArray();
    Run run = setup.whorl(words);
    assertThat(run.json().has("error")).as(run.err()).isFalse();
    return record(command, run);
  }

  private JsonNode record(String command, Run run) {
    JsonNode document = run.json();
    document.properties().forEach(field -> add(command + ": " + field.getKey(), field.getValue()));
    return document;
  }

  private void add(String path, JsonNode value) {
    lines.add(path + " " + value.getNodeType().name().toLowerCase(Locale.ROOT));
    value.properties().forEach(field -> add(path + "." + field.getKey(), field.getValue()));
    if (value.isArray()) {
      value.forEach(element -> add(path + "[]", element));
    }
  }
}
