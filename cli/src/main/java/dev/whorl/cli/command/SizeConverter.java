package dev.whorl.cli.command;

import java.math.BigDecimal;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.TypeConversionException;

/**
 * Reads a SIZE such as {@code 4096}, {@code 64k}, {@code 64KiB} or {@code 1.5G}. Every unit is a
 * power of 1024.
 */
public final class SizeConverter implements ITypeConverter<Long> {
  private static final String UNITS = "KMGTPE";
  private static final Pattern SIZE =
      Pattern.compile("(\\d{1,30}(?:\\.\\d{0,30})?|\\.\\d{1,30}) ?(?:([" + UNITS + "])I?)?B?");

  @Override
  public Long convert(String text) {
    Matcher size = SIZE.matcher(text.strip().toUpperCase(Locale.ROOT));
    if (!size.matches() || (size.group(2) == null && size.group(1).contains("."))) {
      throw new TypeConversionException("'" + text + "' is not a size such as 4096, 64K or 1.5G");
    }
    int power = size.group(2) == null ? 0 : UNITS.indexOf(size.group(2)) + 1;
    BigDecimal bytes =
        new BigDecimal(size.group(1)).multiply(BigDecimal.valueOf(1L << (10 * power)));
    if (bytes.compareTo(BigDecimal.valueOf(Long.MAX_VALUE)) > 0) {
      throw new TypeConversionException("'" + text + "' is too large: a size is less than 8 EiB");
    }
    return bytes.longValue();
  }
}
