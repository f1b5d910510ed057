package dev.whorl.fuzz;

import dev.whorl.cli.command.Failure;
import dev.whorl.cli.command.ShareConverter;
import dev.whorl.cli.command.SizeConverter;
import dev.whorl.cli.print.Words;
import dev.whorl.cli.text.PathLists;
import dev.whorl.cli.text.RawText;
import dev.whorl.cli.text.TextLines;
import dev.whorl.cli.trace.TraceReader;
import dev.whorl.device.io.RemoteNames;
import dev.whorl.fuzz.Fuzz.Parser;
import dev.whorl.fuzz.Fuzz.Target;
import dev.whorl.pipeline.RawPath;
import dev.whorl.pipeline.RetentionPolicy;
import dev.whorl.pipeline.fs.Names;
import dev.whorl.pipeline.s3.Bucket;
import dev.whorl.pipeline.select.PathPatterns;
import java.io.ByteArrayInputStream;
import java.io.InputStream;
import java.lang.reflect.Proxy;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.CancellationException;
import java.util.stream.Stream;
import picocli.CommandLine.TypeConversionException;
import software.amazon.awssdk.profiles.ProfileFile;

/** The parsers of text that people write. */
final class TextTargets {
  private static final Path STANDARD_INPUT = Path.of("-");
  private static final String HEX = "0123456789abcdef0123456789abcdef";

  private TextTargets() {}

  static void addTo(Map<String, Callable<Target>> targets) {
    targets.put("lists", TextTargets::lists);
    targets.put("patterns", TextTargets::patterns);
    targets.put("traces", TextTargets::traces);
    targets.put("block-traces", TextTargets::blockTraces);
    targets.put("secrets", TextTargets::secrets);
    targets.put("values", TextTargets::values);
  }

  /** The first byte of an input chooses one of the parsers. */
  static Parser oneOf(Parser... parsers) {
    return input -> {
      if (input.length > 0) {
        parsers[(input[0] & 0xff) % parsers.length].parse(
            Arrays.copyOfRange(input, 1, input.length));
      }
    };
  }

  private static List<byte[]> seeds(String... texts) {
    return Stream.of(texts).map(text -> text.getBytes(StandardCharsets.UTF_8)).toList();
  }

  private static InputStream in(byte[] input) {
    return new ByteArrayInputStream(input);
  }

  private static Target lists() {
    Map<String, String> variables = Map.of("X", "x*", "HOME", "/h");
    return new Target(
        seeds(
            "\0# note\r\n*.o\n!/src/**/[a-z[:digit:]]?\\ \n~/${X}/$X/\nIcon[\r]\n",
            "\1\ufeff a b \r\n/c/d\n",
            "\2a b\0/c/\nd\0"),
        oneOf(
            input -> PathLists.patterns(STANDARD_INPUT, in(input), variables),
            input -> PathLists.paths(STANDARD_INPUT, in(input)),
            input -> PathLists.rawPaths(STANDARD_INPUT, in(input))));
  }

  /** An input is a path and patterns, with zero bytes between. */
  private static Target patterns() {
    return new Target(
        seeds("src/a[1]/b.o\0*.o\0!/src/**/[a-z[:digit:]]?\0a[1]/\0\\x41"),
        input -> {
          List<RawPath> parts =
              Stream.of(RawText.of(input).split("\0", -1)).map(RawPath::of).toList();
          byte[] path = parts.getFirst().bytes();
          List<byte[]> names = Names.stored(path);
          PathPatterns patterns;
          PathPatterns itself;
          try {
            patterns = PathPatterns.of(parts.subList(1, parts.size()));
            itself = PathPatterns.of(List.of(RawPath.of(Names.join(names))));
          } catch (IllegalArgumentException e) {
            Fuzz.require(e.getMessage().startsWith("bad pattern"), e.toString());
            return;
          }
          if (!names.isEmpty()) {
            Fuzz.require(itself.matches(names, false), "a path must match itself");
            Fuzz.require(
                !patterns.matches(names, false)
                    || patterns.mayMatchBelow(names.subList(0, names.size() - 1)),
                "a walk must reach every match");
          }
        });
  }

  private static Target traces() {
    return new Target(
        seeds(HEX + "  a\n\\" + HEX + " *b\n", "file start 1\na\n" + HEX + " 8192\nfile end\n"),
        input -> {
          try (TraceReader reader = new TraceReader(TextLines.open(STANDARD_INPUT, in(input)))) {
            while (reader.next()) {
              Fuzz.require(reader.fingerprintBytes() <= reader.fingerprint().length, "too long");
            }
          }
        });
  }

  private static Target blockTraces() throws Exception {
    Hidden open = Hidden.of("cli.cache.BlockTrace", "open", 2);
    Hidden forEach = Hidden.of("cli.cache.BlockTrace", "forEach", 1);
    Class<?> type = forEach.method().getParameterTypes()[0];
    int[] left = {0};
    // A line may stand for a million blocks.
    Object receiver =
        Proxy.newProxyInstance(
            type.getClassLoader(),
            new Class<?>[] {type},
            (_, _, _) -> {
              if (left[0]-- == 0) {
                throw new CancellationException();
              }
              return null;
            });
    return new Target(
        seeds("10 2 0 0\n12 1 0 1\n", "1 2 gzip 16 8 W 6 0 " + HEX + "\n"),
        input -> {
          left[0] = 1000;
          try (AutoCloseable trace = (AutoCloseable) open.call(STANDARD_INPUT, in(input))) {
            forEach.callOn(trace, receiver);
          } catch (CancellationException _) {
            // Enough of this input.
          }
        });
  }

  private static Target secrets() throws Exception {
    Hidden password = Hidden.of("cli.repository.Passwords", "inFile", 1);
    Hidden profile = Hidden.of("pipeline.s3.ProfileText", "parse", 2);
    Path file = Path.of("secret");
    return new Target(
        seeds("\0\ufeffs\u00e9same\r\n", "\1[profile a]\nregion = b\ns3 =\n  c = d\n"),
        oneOf(
            input -> {
              try {
                password.call(Files.write(file, input));
              } catch (Failure _) {
                // Refused.
              }
            },
            input -> profile.call(Files.write(file, input), ProfileFile.Type.CONFIGURATION)));
  }

  /** The values of options and variables, and the names of files in a repository. */
  private static Target values() throws Exception {
    Hidden span = Hidden.of("cli.repository.KeepOptions", "keepWithin", 2);
    Hidden time = Hidden.of("cli.repository.BackupCommand", "parseTime", 1);
    Hidden endpoint = Hidden.of("pipeline.s3.Settings", "parseEndpoint", 2);
    Hidden lease = Hidden.of("pipeline.lease.LeaseName", "parse", 1);
    Hidden mark = Hidden.of("pipeline.container.DamageMarks$Mark", "parse", 1);
    Parser parser =
        oneOf(
            input -> new SizeConverter().convert(RawText.of(input)),
            input -> new ShareConverter().convert(RawText.of(input)),
            input -> span.call(RetentionPolicy.empty(), RawText.of(input)),
            input -> Words.time((Instant) time.call(RawText.of(input))),
            input -> endpoint.call("S3", RawText.of(input)),
            input -> lease.call(RawText.of(input)),
            input -> mark.call(RawText.of(input)),
            input -> location(RawText.of(input)));
    return new Target(
        seeds(
            "\0" + "1.5GiB",
            "\1" + "12.5%",
            "\2" + "1y2m3w4d5h",
            "\3" + "2026-01-31 23:59:00 +0100",
            "\4http://localhost:9000/",
            "\5" + HEX + ".data.a.b.c.1.2",
            "\6" + HEX + ".12",
            "\7s3://bucket/a/b"),
        input -> {
          try {
            parser.parse(input);
          } catch (Failure | TypeConversionException _) {
            // Refused.
          }
        });
  }

  private static void location(String text) {
    if (RemoteNames.looksRemote(text)) {
      Fuzz.require(!RemoteNames.looksRemote("./" + text), RemoteNames.refusal(text));
    }
    try {
      Bucket.parse(text);
    } catch (IllegalArgumentException e) {
      Fuzz.require(e.getClass() == IllegalArgumentException.class, e.toString());
    }
  }
}
