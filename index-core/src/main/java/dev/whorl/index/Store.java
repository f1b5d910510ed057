package dev.whorl.index;

/** How an index lays itself out on its device. More stores may be added. */
public enum Store {
  /**
   * The store of an existing index; for a new one, whichever of the next three suits the measured
   * device.
   */
  AUTO,
  /** For persistent memory and tmpfs: table and log are mapped, and updated in place. */
  PM,
  /**
   * For NAND and Optane SSDs: direct reads of single pages, many in flight, and writes merged into
   * whole pages.
   */
  SSD,
  /** For rotating disks: large buckets read in offset order, and only sequential writes. */
  HDD,
  /** Optional: a table on a PMDK heap, through Intel's LLPL. */
  LLPL,
  /** Optional: a table in a Chronicle Map. */
  CHRONICLE
}
