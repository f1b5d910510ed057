package dev.whorl.cli.print;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import dev.whorl.cli.text.RawText;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.math.BigDecimal;
import java.util.List;

/** Writes one JSON object, on one line. */
final class JsonDocument extends Json {
  private interface Step {
    void write() throws IOException;
  }

  private final JsonGenerator generator;

  private JsonDocument(JsonGenerator generator) {
    this.generator = generator;
  }

  static Json start(StandardOutput out) {
    try {
      JsonGenerator generator = new JsonFactory().createGenerator(out);
      generator.writeStartObject();
      return new JsonDocument(generator);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  @Override
  public Json put(String name, String value) {
    return write(() -> generator.writeStringField(name, RawText.shown(value)));
  }

  @Override
  public Json put(String name, long value) {
    return write(() -> generator.writeNumberField(name, value));
  }

  @Override
  public Json put(String name, BigDecimal value) {
    return write(
        () -> {
          generator.writeFieldName(name);
          generator.writeNumber(value.toPlainString());
        });
  }

  @Override
  public Json put(String name, boolean value) {
    return write(() -> generator.writeBooleanField(name, value));
  }

  @Override
  public Json put(String name, List<?> values) {
    array(name);
    values.forEach(value -> write(() -> generator.writeString(value.toString())));
    return end();
  }

  @Override
  public Json array(String name) {
    return write(() -> generator.writeArrayFieldStart(name));
  }

  @Override
  public Json object() {
    return write(generator::writeStartObject);
  }

  @Override
  public Json end() {
    return write(
        generator.getOutputContext().inArray()
            ? generator::writeEndArray
            : generator::writeEndObject);
  }

  @Override
  public Json unwind() {
    while (generator.getOutputContext().getNestingDepth() > 1) {
      end();
    }
    return this;
  }

  @Override
  void finish() {
    unwind().end();
    write(() -> generator.writeRaw('\n'));
    write(generator::flush);
  }

  private Json write(Step step) {
    try {
      step.write();
      return this;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
