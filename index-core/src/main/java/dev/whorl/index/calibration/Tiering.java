package dev.whorl.index.calibration;

/** The folder of a log and that of its table, which are the same without tiers. */
public record Tiering(Folder log, Folder table) {
  public Devices devices() {
    return new Devices(log.profile(), table.profile());
  }

  boolean hasTiers() {
    return !log.sharesDeviceWith(table);
  }

  /** Whether the table's device is so much faster that a second directory pays. */
  boolean gainsSpeed() {
    return hasTiers() && devices().hasFastTable();
  }

  /** How much more free space files of these sizes would need. */
  public long lackingBytes(long logBytes, long tableBytes) {
    return hasTiers()
        ? Math.max(0, logBytes - log.roomBytes()) + Math.max(0, tableBytes - table.roomBytes())
        : Math.max(0, logBytes + tableBytes - log.roomBytes());
  }
}
