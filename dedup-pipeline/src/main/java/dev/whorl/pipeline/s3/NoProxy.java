package dev.whorl.pipeline.s3;

import java.math.BigInteger;
import java.net.InetAddress;
import java.util.Arrays;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The list in {@code NO_PROXY}: domains, addresses and CIDR ranges, or {@code *}. */
final class NoProxy {
  private static final Pattern WITH_PORT = Pattern.compile("(\\[.*]|[^:]*):(\\d{1,5})");
  private static final Pattern RANGE = Pattern.compile("(.*)/(\\d{1,3})");

  private NoProxy() {}

  /** Looks up no name. An entry that it cannot read matches nothing. */
  static boolean matches(String list, String host, int port) {
    String name = withoutFinalDot(host.toLowerCase(Locale.ROOT));
    return Arrays.stream(list.toLowerCase(Locale.ROOT).split("[,\\s]+"))
        .anyMatch(entry -> entryMatches(entry, name, port));
  }

  private static boolean entryMatches(String entry, String host, int port) {
    Matcher withPort = WITH_PORT.matcher(entry);
    if (withPort.matches()) {
      return Integer.parseInt(withPort.group(2)) == port && hostMatches(withPort.group(1), host);
    }
    return hostMatches(entry, host);
  }

  private static boolean hostMatches(String entry, String host) {
    if (entry.equals("*")) {
      return true;
    }
    byte[] address = addressOf(host);
    if (address.length == 0) {
      String domain = withoutFinalDot(entry.replaceFirst("^\\*?\\.", ""));
      return !domain.isEmpty() && ("." + host).endsWith("." + domain);
    }
    Matcher range = RANGE.matcher(entry);
    boolean isRange = range.matches();
    byte[] network = addressOf(isRange ? range.group(1) : entry);
    int freeBits = isRange ? Byte.SIZE * network.length - Integer.parseInt(range.group(2)) : 0;
    return network.length == address.length
        && new BigInteger(1, network).xor(new BigInteger(1, address)).bitLength() <= freeBits;
  }

  /** Empty for a name. */
  private static byte[] addressOf(String text) {
    try {
      return InetAddress.ofLiteral(text).getAddress();
    } catch (IllegalArgumentException _) {
      return new byte[0];
    }
  }

  private static String withoutFinalDot(String name) {
    return name.endsWith(".") ? name.substring(0, name.length() - 1) : name;
  }
}
