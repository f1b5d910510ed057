package dev.whorl.index;

/** How an index lays itself out on its device. More stores may be added. */
public enum Store {
  /** The store of an existing index; for a new one, the store that suits the device. */
  AUTO,
  /** For persistent memory and tmpfs: table and log are mapped, and updated in place. */
  PM
}
