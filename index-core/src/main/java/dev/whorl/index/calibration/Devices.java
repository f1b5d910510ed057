package dev.whorl.index.calibration;

/** The device of an index's log, and that of its table. They are one unless the index has tiers. */
public record Devices(DeviceProfile log, DeviceProfile table) {
  /** An index on one device. */
  public static Devices of(DeviceProfile device) {
    return new Devices(device, device);
  }

  /** The time of a read of the table, in reads of the log. */
  public double tableWeight() {
    return table.readMicros() / log.readMicros();
  }

  /** Whether the table's device is a faster one that does not seek, whatever the log's store. */
  public boolean hasFastTable() {
    return table.readMicros() < Choice.SEEKING_MICROS && tableWeight() < 0.25;
  }
}
