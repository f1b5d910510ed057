package dev.whorl.index.calibration;

import java.util.ArrayList;
import java.util.List;

/** Says why a log and a table go where they do. */
final class Reasons {
  private Reasons() {}

  /**
   * The sentences, in a list that takes more.
   *
   * @param forRoom whether a faster placement was passed over for lack of space
   */
  static List<String> of(Tiering chosen, List<Folder> named, boolean forRoom) {
    List<String> reasons = new ArrayList<>();
    if (forRoom) {
      reasons.add("Free space decides: the first choice has too little for so many keys.");
    }
    Folder log = chosen.log();
    if (!log.isDurable()) {
      reasons.add(
          log.directory()
              + " is in memory, and no durable folder was named: a restart loses the whole index.");
    } else if (chosen.hasTiers()) {
      reasons.add(
          "The log is the only copy of the keys, so it goes to "
              + log.directory()
              + ", which is durable.");
    }
    if (chosen.hasTiers()) {
      reasons.addAll(whyThisTable(chosen));
    }
    for (Folder other : named) {
      if (!other.equals(log) && !other.equals(chosen.table())) {
        reasons.add(other.directory() + whyUnused(other, chosen, forRoom));
      }
    }
    return reasons;
  }

  private static List<String> whyThisTable(Tiering chosen) {
    Folder table = chosen.table();
    String where = "The table and the filter go to " + table.directory();
    String why =
        chosen.gainsSpeed()
            ? where
                + ", where a read takes "
                + Report.time(table.readMicros())
                + " instead of "
                + Report.time(chosen.log().readMicros())
                + "."
            : where + ", since they do not fit beside the log.";
    return table.isDurable()
        ? List.of(why)
        : List.of(
            why,
            "There they take RAM outside the budget, and are rebuilt from the whole log after a restart.");
  }

  private static String whyUnused(Folder other, Tiering chosen, boolean forRoom) {
    Folder log = chosen.log();
    Folder table = chosen.table();
    if (other.sharesDeviceWith(log) || other.sharesDeviceWith(table)) {
      return " is on the same device as "
          + (other.sharesDeviceWith(log) ? log : table).directory()
          + (chosen.hasTiers() ? "." : ", so there is no need for tiers.");
    }
    if (chosen.gainsSpeed() && table.isDurable() && !other.isDurable()) {
      return " is in memory, where the table would have to be rebuilt after a restart.";
    }
    if (forRoom) {
      return " has too little room, or would be no faster.";
    }
    if (chosen.hasTiers()) {
      return " is not needed.";
    }
    return other.readMicros() > 2 * log.readMicros()
        ? " is slower than " + log.directory() + ", so the whole index goes to the faster one."
        : " is about as fast as " + log.directory() + ", so there is no need for tiers.";
  }
}
