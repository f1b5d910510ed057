package dev.whorl.cli.command;

import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.TypeConversionException;

/**
 * Reads a percentage such as {@code 5%} or {@code 0.5%} as a share from 0 to 1. A bare {@code 0}
 * will do, and {@code unlimited} is all.
 */
public final class ShareConverter implements ITypeConverter<Double> {
  @Override
  public Double convert(String text) {
    String percent =
        text.equals("0") ? "0%" : text.equalsIgnoreCase("unlimited") ? "100%" : text.strip();
    if (percent.matches("(\\d{1,3}(\\.\\d{1,9})?|\\.\\d{1,9}) ?%")) {
      double share = Double.parseDouble(percent.replace("%", "")) / 100;
      if (share <= 1) {
        return share;
      }
    }
    throw new TypeConversionException("'" + text + "' is not a percentage from 0% to 100%");
  }
}
