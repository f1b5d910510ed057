package dev.whorl.cli.index;

import java.math.BigDecimal;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.TypeConversionException;

/**
 * Reads a COUNT such as {@code 10M}, {@code 1.5e9} or {@code 10,000,000}. Unlike those of a SIZE,
 * its units are powers of 1000.
 */
final class CountConverter implements ITypeConverter<Long> {
  private static final Pattern COUNT =
      Pattern.compile(
          "(?<whole>\\d{1,30}|\\d{1,3}(?:[,_' ]\\d{3}){1,9})(?<fraction>\\.\\d{1,30})?"
              + "(?:e\\+?(?<exponent>\\d{1,2})| ?(?<unit>[kmgbt]|bn|thousand|million|billion|trillion))?");

  @Override
  public Long convert(String text) {
    Matcher parts = COUNT.matcher(text.strip().toLowerCase(Locale.ROOT));
    if (!parts.matches()) {
      throw notACount(text);
    }
    String fraction = parts.group("fraction");
    int power = powerOf(parts);
    // In much of the world 10.000 is ten thousand, so it must not pass for ten.
    if (fraction != null && power == 0) {
      throw notACount(text);
    }
    BigDecimal count =
        new BigDecimal(
                parts.group("whole").replaceAll("\\D", "") + (fraction == null ? "" : fraction))
            .scaleByPowerOfTen(power);
    if (count.signum() == 0 || count.stripTrailingZeros().scale() > 0) {
      throw notACount(text);
    }
    if (count.compareTo(BigDecimal.valueOf(Long.MAX_VALUE)) > 0) {
      throw new TypeConversionException("'" + text + "' is more keys than an index can hold");
    }
    return count.longValueExact();
  }

  private static int powerOf(Matcher parts) {
    String exponent = parts.group("exponent");
    if (exponent != null) {
      return Integer.parseInt(exponent);
    }
    return switch (parts.group("unit")) {
      case null -> 0;
      case "k", "thousand" -> 3;
      case "m", "million" -> 6;
      case "t", "trillion" -> 12;
      default -> 9;
    };
  }

  private static TypeConversionException notACount(String text) {
    return new TypeConversionException(
        "'" + text + "' is not a whole number above zero, such as 10M, 1e8 or 10,000,000");
  }
}
