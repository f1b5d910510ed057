package dev.whorl.index.calibration;

import dev.whorl.index.Calibration;
import dev.whorl.index.Lookup;
import dev.whorl.index.Store;
import java.math.BigDecimal;
import java.math.MathContext;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.OptionalLong;

/** A profile with the choice that follows from it, in figures and in words. */
public final class Report implements Calibration {
  private final Folder folder;
  private final DeviceProfile device;
  private final Choice choice;

  /** Chooses for a device. */
  public Report(Folder folder) {
    this.folder = folder;
    this.device = folder.profile();
    this.choice = Choice.of(device);
  }

  /** What a calibration measured. */
  public static Folder folderOf(Calibration calibration) {
    if (calibration instanceof Report report) {
      return report.folder;
    }
    throw new IllegalArgumentException("a calibration must come from Calibration.measure");
  }

  @Override
  public Path directory() {
    return folder.directory();
  }

  @Override
  public OptionalLong freeBytes() {
    return folder.freeBytes();
  }

  @Override
  public String medium() {
    return device.medium().name().toLowerCase(Locale.ROOT);
  }

  @Override
  public double readLatencyMicros() {
    return device.readMicros();
  }

  @Override
  public double readLatencyP99Micros() {
    return device.readP99Micros();
  }

  @Override
  public int readsInFlight() {
    return device.readsInFlight();
  }

  @Override
  public double parallelSpeedup() {
    return device.parallelSpeedup();
  }

  @Override
  public double sequentialBytesPerSecond() {
    return device.sequentialBytesPerSecond();
  }

  @Override
  public double syncMicros() {
    return device.syncMicros();
  }

  @Override
  public double dramLatencyMicros() {
    return device.dramMicros();
  }

  @Override
  public Store store() {
    return choice.store();
  }

  @Override
  public Lookup lookup() {
    return choice.lookup();
  }

  @Override
  public int ringSize() {
    return choice.ringSize();
  }

  @Override
  public int bucketThreshold() {
    return choice.bucketThreshold();
  }

  @Override
  public double latencyRatio() {
    return CostModel.deviceSide(device);
  }

  @Override
  public double breakEvenRatio() {
    return choice.breakEvenRatio();
  }

  @Override
  public List<String> explanation() {
    return List.of(
        whyThisStore(),
        "A read costs as much as "
            + figure(latencyRatio())
            + " visits to DRAM ("
            + time(device.readMicros())
            + " over "
            + time(device.dramMicros())
            + ").",
        Double.isInfinite(breakEvenRatio())
            ? "Lazy lookup would add visits and save no read here, so no ratio is high enough for it."
            : "On a typical backup, lazy lookup spends "
                + figure(breakEvenRatio())
                + " visits for each read that it saves.",
        whyThisLookup());
  }

  @Override
  public String toString() {
    return String.join("\n", explanation());
  }

  private String whyThisStore() {
    boolean seeks = store() == Store.HDD;
    String reason =
        switch (device.medium()) {
          case DAX -> "This is persistent memory, mapped with MAP_SYNC";
          case MEMORY -> "This file system is in memory, and does not outlast a restart";
          case DIRECT ->
              "A direct read takes "
                  + time(device.readMicros())
                  + (seeks ? ", as on a disk that seeks" : ", too little for a disk that seeks");
          case BUFFERED ->
              "This file system refuses direct I/O, so reads were not measured. A sync takes "
                  + time(device.syncMicros())
                  + ", and the read figures are those of a typical "
                  + (seeks ? "disk" : "SSD");
        };
    return reason + ": the " + store().name().toLowerCase(Locale.ROOT) + " store suits it.";
  }

  private String whyThisLookup() {
    if (lookup() == Lookup.LAZY) {
      return "That is cheaper than the read, so streams begin lazy, with rings of "
          + ringSize()
          + " and a bucket threshold of "
          + bucketThreshold()
          + ".";
    }
    return device.isByteAddressable()
        ? "So lookups are eager."
        : "That is no cheaper than the read, so streams begin eager.";
  }

  static String time(double micros) {
    if (micros < 1) {
      return figure(micros * 1e3) + " ns";
    }
    return micros < 1e3 ? figure(micros) + " us" : figure(micros / 1e3) + " ms";
  }

  static String figure(double value) {
    return new BigDecimal(value, new MathContext(3)).stripTrailingZeros().toPlainString();
  }
}
