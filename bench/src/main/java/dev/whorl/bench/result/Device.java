package dev.whorl.bench.result;

import com.fasterxml.jackson.annotation.JsonValue;
import java.util.Locale;

/** How far a figure speaks for hardware. */
public enum Device {
  /** The device itself. */
  REAL,
  /** One device standing in for another, as tmpfs does for persistent memory. */
  EMULATED,
  /** A virtual clock. */
  MODELLED;

  @JsonValue
  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }
}
