package dev.whorl.index;

/** How the table of the {@link Store#PM} store trades space for speed. Other stores ignore it. */
public enum Layout {
  /**
   * The layout of an existing index; for a new one {@link #FAST}, or with payloads {@link
   * #COMPACT}.
   */
  AUTO,
  /** About 110 bytes for a key of 32. A hit takes one access, to a copy of the whole record. */
  FAST,
  /** About 55 bytes for a key of 32. A hit takes two accesses: the table, and then the log. */
  COMPACT
}
