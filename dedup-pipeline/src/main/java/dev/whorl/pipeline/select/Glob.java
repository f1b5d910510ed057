package dev.whorl.pipeline.select;

import java.io.ByteArrayOutputStream;
import java.nio.IntBuffer;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;

/**
 * A pattern for one name. Matching takes at most the product of the two lengths.
 *
 * <p>Both are read as UTF-8, so that {@code ?} takes a whole letter. A byte that is not UTF-8 is a
 * character of its own, which equals no other.
 */
final class Glob {
  /** Past Unicode: a stray byte is this plus its value. */
  private static final int STRAY = Character.MAX_CODE_POINT + 1;

  private static final int ANY_RUN = -1;
  private static final int ANY_ONE = -2;
  private static final int FIRST_SET = -3;

  /** The characters between each pair of bounds, or all others. */
  private record CharacterSet(List<Integer> bounds, boolean inverted) {
    boolean contains(int character) {
      for (int at = 0; at < bounds.size(); at += 2) {
        if (bounds.get(at) <= character && character <= bounds.get(at + 1)) {
          return !inverted;
        }
      }
      return inverted;
    }
  }

  /**
   * Characters, {@link #ANY_RUN}, {@link #ANY_ONE}, and sets counted down from {@link #FIRST_SET}.
   */
  private final int[] tokens;

  private final List<CharacterSet> sets = new ArrayList<>();

  /**
   * The names that the pattern spells out, if it has brackets or a backslash: its own bytes, and
   * the name that a listing would show that way.
   */
  private final List<byte[]> spelled;

  /** Throws an {@link IllegalArgumentException} with the bare cause if the pattern is malformed. */
  Glob(byte[] pattern) {
    IntBuffer in = IntBuffer.wrap(characters(pattern));
    IntBuffer out = IntBuffer.allocate(pattern.length);
    while (in.hasRemaining()) {
      out.put(
          take(in, '*')
              ? ANY_RUN
              : take(in, '?') ? ANY_ONE : take(in, '[') ? readSet(in) : readLiteral(in));
    }
    tokens = Arrays.copyOf(out.array(), out.position());
    String text = new String(pattern, StandardCharsets.ISO_8859_1);
    spelled =
        text.contains("[") || text.contains("\\") ? List.of(pattern, unescaped(text)) : List.of();
  }

  private static byte[] unescaped(String shown) {
    ByteArrayOutputStream name = new ByteArrayOutputStream();
    for (int at = 0; at < shown.length(); ) {
      if (shown.startsWith("\\x", at)
          && at + 4 <= shown.length()
          && HexFormat.isHexDigit(shown.charAt(at + 2))
          && HexFormat.isHexDigit(shown.charAt(at + 3))) {
        name.write(HexFormat.fromHexDigits(shown, at + 2, at + 4));
        at += 4;
      } else {
        name.write(shown.charAt(at));
        at += shown.startsWith("\\\\", at) ? 2 : 1;
      }
    }
    return name.toByteArray();
  }

  /** Whether the pattern is this very name, with its brackets and backslashes taken as text. */
  boolean spells(byte[] name) {
    return !spelled.isEmpty()
        && (Arrays.equals(name, spelled.getFirst()) || Arrays.equals(name, spelled.getLast()));
  }

  boolean matchesEveryName() {
    return Arrays.stream(tokens).allMatch(token -> token == ANY_RUN);
  }

  /** A name in the form that {@link #matches} takes. */
  static int[] characters(byte[] name) {
    int[] characters = new int[name.length];
    int count = 0;
    int at = 0;
    while (at < name.length) {
      int first = name[at] & 0xff;
      int length =
          first < 0x80 ? 1 : Math.min(first >= 0xf0 ? 4 : first >= 0xe0 ? 3 : 2, name.length - at);
      int character = first < 0x80 ? first : decode(name, at, length);
      characters[count++] = character;
      at += character >= STRAY ? 1 : length;
    }
    return count == name.length ? characters : Arrays.copyOf(characters, count);
  }

  private static int decode(byte[] name, int at, int length) {
    String text = new String(name, at, length, StandardCharsets.UTF_8);
    return Arrays.equals(
            text.getBytes(StandardCharsets.UTF_8), Arrays.copyOfRange(name, at, at + length))
        ? text.codePointAt(0)
        : STRAY + (name[at] & 0xff);
  }

  boolean matches(int[] name) {
    int token = 0;
    int at = 0;
    // Only the last star ever needs to take more: it can make up for all before it.
    int afterStar = -1;
    int starEnd = 0;
    while (at < name.length) {
      if (token < tokens.length && tokens[token] == ANY_RUN) {
        afterStar = ++token;
        starEnd = at;
      } else if (token < tokens.length && accepts(tokens[token], name[at])) {
        token++;
        at++;
      } else if (afterStar >= 0) {
        token = afterStar;
        at = ++starEnd;
      } else {
        return false;
      }
    }
    while (token < tokens.length && tokens[token] == ANY_RUN) {
      token++;
    }
    return token == tokens.length;
  }

  private boolean accepts(int token, int character) {
    return token == character
        || token == ANY_ONE
        || (token <= FIRST_SET && sets.get(FIRST_SET - token).contains(character));
  }

  private int readSet(IntBuffer in) {
    boolean inverted = take(in, '!') || take(in, '^');
    List<Integer> bounds = new ArrayList<>();
    while (bounds.isEmpty() || !take(in, ']')) {
      if (!in.hasRemaining()) {
        throw new IllegalArgumentException(
            "a [ is never closed; write \\[ for the character itself");
      }
      if (peek(in, 0) == '[' && peek(in, 1) == ':') {
        readClass(in).chars().forEach(bounds::add);
        continue;
      }
      int low = readLiteral(in);
      int high = in.remaining() > 1 && peek(in, 1) != ']' && take(in, '-') ? readLiteral(in) : low;
      if (high < low) {
        throw new IllegalArgumentException(
            "a range ends before it begins; write \\[ for the character itself");
      }
      bounds.add(low);
      bounds.add(high);
    }
    sets.add(new CharacterSet(bounds, inverted));
    return FIRST_SET - (sets.size() - 1);
  }

  /** The bounds of a class such as {@code [:digit:]}. */
  private static String readClass(IntBuffer in) {
    StringBuilder name = new StringBuilder();
    while (in.hasRemaining() && !take(in, ']')) {
      name.append((char) Math.min(in.get(), 0x7f));
    }
    return switch (name.toString()) {
      case "[:alnum:" -> "09AZaz";
      case "[:alpha:" -> "AZaz";
      case "[:blank:" -> "\t\t  ";
      case "[:cntrl:" -> "\0\37\177\177";
      case "[:digit:" -> "09";
      case "[:graph:" -> "!~";
      case "[:lower:" -> "az";
      case "[:print:" -> " ~";
      case "[:punct:" -> "!/:@[`{~";
      case "[:space:" -> "\t\r  ";
      case "[:upper:" -> "AZ";
      case "[:xdigit:" -> "09AFaf";
      default -> throw new IllegalArgumentException("it has an unknown [:class:]");
    };
  }

  private static int readLiteral(IntBuffer in) {
    if (take(in, '\\') && !in.hasRemaining()) {
      throw new IllegalArgumentException(
          "a backslash has nothing to escape; write two for the character itself");
    }
    return in.get();
  }

  private static int peek(IntBuffer in, int ahead) {
    return ahead < in.remaining() ? in.get(in.position() + ahead) : -1;
  }

  private static boolean take(IntBuffer in, char wanted) {
    boolean found = peek(in, 0) == wanted;
    in.position(in.position() + (found ? 1 : 0));
    return found;
  }
}
