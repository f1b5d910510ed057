package dev.whorl.device.io;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Looks up the C library's messages in its gettext catalogues, for the languages that the
 * environment names.
 *
 * <pre>
 * a catalogue  | magic 4 | revision 4 | count 4 | offset of originals 4 | offset of translations 4 |
 * either table | length 4 | offset 4 | for each message
 * </pre>
 */
final class LibcMessages {
  private static final int MAGIC = 0x950412de;
  private static final int MAX_BYTES = 4 << 20;
  private static final Pattern LOCALE =
      Pattern.compile("([a-z]{2,3})(_[A-Za-z0-9]+)?(?:\\.[\\w-]+)?(@\\w+)?");
  private static final Pattern CHARSET = Pattern.compile("charset=([\\w-]+)");
  private static final Map<String, List<String>> KNOWN = new ConcurrentHashMap<>();

  private LibcMessages() {}

  /** What this process may be told in place of an English message. */
  static List<String> translations(String english) {
    List<String> known = KNOWN.get(english);
    if (known != null) {
      return known;
    }
    List<String> found = new ArrayList<>();
    boolean complete = true;
    for (Path file : catalogues(System.getenv())) {
      try {
        if (Files.isRegularFile(file) && Files.size(file) <= MAX_BYTES) {
          translate(Files.readAllBytes(file), english).ifPresent(found::add);
        }
      } catch (IOException _) {
        complete = false;
      }
    }
    if (complete) {
      KNOWN.put(english, List.copyOf(found));
    }
    return found;
  }

  /** Where glibc, Ubuntu's language packs and musl would have a catalogue. */
  static Set<Path> catalogues(Map<String, String> variables) {
    Set<Path> files = new LinkedHashSet<>();
    for (String variable : List.of("LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG")) {
      for (String locale : variables.getOrDefault(variable, "").split(":", -1)) {
        Matcher parts = LOCALE.matcher(locale);
        if (!parts.matches()) {
          continue;
        }
        for (String form : List.of("$1$2$3", "$1$2", "$1$3", "$1")) {
          for (String root : List.of("/usr/share/locale", "/usr/share/locale-langpack")) {
            files.add(Path.of(root, parts.replaceFirst(form), "LC_MESSAGES", "libc.mo"));
          }
        }
        for (String root : variables.getOrDefault("MUSL_LOCPATH", "").split(":", -1)) {
          if (root.matches("/[ -~]*")) {
            files.add(Path.of(root, locale));
          }
        }
      }
    }
    return files;
  }

  /** A message's translation, unless the catalogue lacks it or is malformed. */
  static Optional<String> translate(byte[] catalogue, String english) {
    try {
      ByteBuffer bytes = ByteBuffer.wrap(catalogue);
      if (bytes.getInt(0) != MAGIC && bytes.order(ByteOrder.LITTLE_ENDIAN).getInt(0) != MAGIC) {
        return Optional.empty();
      }
      // The translation of the empty message is the catalogue's header.
      Matcher named = CHARSET.matcher(find(bytes, "", StandardCharsets.ISO_8859_1).orElse(""));
      Charset charset = named.find() ? Charset.forName(named.group(1)) : StandardCharsets.UTF_8;
      return find(bytes, english, charset).filter(text -> !text.isBlank());
    } catch (IndexOutOfBoundsException | IllegalArgumentException _) {
      return Optional.empty();
    }
  }

  private static Optional<String> find(ByteBuffer bytes, String original, Charset charset) {
    ByteBuffer wanted = StandardCharsets.US_ASCII.encode(original);
    int count = Math.min(bytes.getInt(8), bytes.limit() / 8);
    for (int i = 0; i < count; i++) {
      if (text(bytes, bytes.getInt(12) + 8 * i).equals(wanted)) {
        return Optional.of(charset.decode(text(bytes, bytes.getInt(16) + 8 * i)).toString());
      }
    }
    return Optional.empty();
  }

  private static ByteBuffer text(ByteBuffer bytes, int entry) {
    return bytes.slice(bytes.getInt(entry + 4), bytes.getInt(entry));
  }
}
