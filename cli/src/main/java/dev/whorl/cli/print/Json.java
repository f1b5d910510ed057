package dev.whorl.cli.print;

import java.math.BigDecimal;
import java.util.List;

/** A JSON document that is written as it is built. This class itself drops all that it is given. */
public class Json {
  static final Json DROPPED = new Json();

  Json() {}

  /** Adds a field to the open object. */
  public Json put(String name, String value) {
    return this;
  }

  /** Adds a field to the open object. */
  public Json put(String name, long value) {
    return this;
  }

  /** Adds a field to the open object. */
  public Json put(String name, BigDecimal value) {
    return this;
  }

  /** Adds a field to the open object. */
  public Json put(String name, boolean value) {
    return this;
  }

  /** Adds an array to the open object, of each value as a string. */
  public Json put(String name, List<?> values) {
    return this;
  }

  /** Opens an array in the open object. */
  public Json array(String name) {
    return this;
  }

  /** Opens an object in the open array. */
  public Json object() {
    return this;
  }

  /** Closes the innermost array or object. */
  public Json end() {
    return this;
  }

  /**
   * Closes all but the outermost object, so that a command that fails halfway still prints one
   * document.
   */
  public Json unwind() {
    return this;
  }

  void finish() {}
}
