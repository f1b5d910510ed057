package dev.whorl.pipeline.restore;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * POSIX access control lists, which Linux keeps as two extended attributes.
 *
 * <pre>
 *  | version 2: 4 bytes | for each rule: | tag: 2 | permissions: 2 | id: 4 |      little-endian
 * </pre>
 */
public final class Acl {
  static final byte[] ACCESS = "system.posix_acl_access".getBytes(StandardCharsets.US_ASCII);
  static final byte[] DEFAULT = "system.posix_acl_default".getBytes(StandardCharsets.US_ASCII);

  private static final int VERSION = 2;
  private static final int RULE_BYTES = 8;
  private static final int OWNING_GROUP = 4;
  private static final int GROUP_BITS = 070;

  private record Rule(int tag, int permissions, long id) {
    @Nullable String subject() {
      return switch (tag) {
        case 1 -> "user:";
        case 2 -> "user:" + id;
        case OWNING_GROUP -> "group:";
        case 8 -> "group:" + id;
        case 16 -> "mask:";
        case 32 -> "other:";
        default -> null;
      };
    }
  }

  private Acl() {}

  public static boolean isAccess(byte[] name) {
    return Arrays.equals(name, ACCESS);
  }

  public static boolean isDefault(byte[] name) {
    return Arrays.equals(name, DEFAULT);
  }

  /** The list as {@code getfacl -n} prints it, or nothing if it is malformed. */
  public static String text(byte[] value) {
    StringBuilder text = new StringBuilder();
    for (Rule rule : rules(value)) {
      text.append(rule.subject()).append(':');
      for (int bit = 0; bit < 3; bit++) {
        text.append((rule.permissions & (4 >> bit)) != 0 ? "rwx".charAt(bit) : '-');
      }
      text.append('\n');
    }
    return text.toString();
  }

  /**
   * The mode for a file that has lost this list. With a list the group's bits are a mask, which may
   * allow more than the group had.
   */
  static int modeWithout(byte[] value, int mode) {
    int group =
        rules(value).stream()
            .filter(rule -> rule.tag == OWNING_GROUP)
            .mapToInt(Rule::permissions)
            .findFirst()
            .orElse(0);
    return mode & (~GROUP_BITS | (group << 3));
  }

  /** Whether it has only the rules for owner, group and others. Linux keeps those in the mode. */
  static boolean equalsAMode(byte[] value) {
    return rules(value).size() == 3;
  }

  private static List<Rule> rules(byte[] value) {
    ByteBuffer in = ByteBuffer.wrap(value).order(ByteOrder.LITTLE_ENDIAN);
    if (value.length % RULE_BYTES != Integer.BYTES || in.getInt() != VERSION) {
      return List.of();
    }
    List<Rule> rules = new ArrayList<>();
    while (in.hasRemaining()) {
      rules.add(new Rule(in.getShort(), in.getShort() & 7, Integer.toUnsignedLong(in.getInt())));
      if (rules.getLast().subject() == null) {
        return List.of();
      }
    }
    return rules;
  }
}
