package dev.whorl.cli.command;

import dev.whorl.cli.print.Words;
import java.util.List;
import java.util.stream.Stream;

/** Reads an option whose values are an enum's constants, spelled as they are printed. */
public final class Choices {
  private Choices() {}

  public static <E extends Enum<E>> E parse(String option, String word, E[] values) {
    for (E value : values) {
      if (Words.name(value).equalsIgnoreCase(word)) {
        return value;
      }
    }
    List<String> names = Stream.of(values).map(Words::name).toList();
    throw Failure.usage(
        option + " cannot be '" + word + "'", "Choose from " + String.join(", ", names) + ".");
  }
}
