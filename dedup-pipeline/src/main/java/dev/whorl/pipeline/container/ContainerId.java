package dev.whorl.pipeline.container;

import dev.whorl.pipeline.crypto.Salts;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HexFormat;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The random name of a container. No two writers choose the same, so they need not agree. */
public record ContainerId(long high, long low) {
  public static final String FOLDER = "containers";

  private static final int DIGITS = 32;

  public static ContainerId random() {
    ByteBuffer salt = ByteBuffer.wrap(Salts.next());
    return new ContainerId(salt.getLong(), salt.getLong());
  }

  byte[] bytes() {
    return ByteBuffer.allocate(2 * Long.BYTES).putLong(high).putLong(low).array();
  }

  String name() {
    return HexFormat.of().formatHex(bytes());
  }

  /** The container that a file in {@link #FOLDER} is, or null if the name is not a container's. */
  static @Nullable ContainerId parse(String name) {
    if (name.length() != DIGITS) {
      return null;
    }
    for (int i = 0; i < DIGITS; i++) {
      char c = name.charAt(i);
      if ((c < '0' || c > '9') && (c < 'a' || c > 'f')) {
        return null;
      }
    }
    return new ContainerId(
        HexFormat.fromHexDigitsToLong(name, 0, DIGITS / 2),
        HexFormat.fromHexDigitsToLong(name, DIGITS / 2, DIGITS));
  }

  /** Files with other names are none of ours, and are left alone. */
  static List<ContainerId> parseAll(Collection<String> names) {
    List<ContainerId> ids = new ArrayList<>();
    for (String name : names) {
      ContainerId id = parse(name);
      if (id != null) {
        ids.add(id);
      }
    }
    return ids;
  }

  /** Its name in storage. */
  public String file() {
    return FOLDER + "/" + name();
  }
}
