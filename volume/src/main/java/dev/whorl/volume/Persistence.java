package dev.whorl.volume;

/** When a change of a volume is durable. */
public enum Persistence {
  /** By the end of the next flush. Without one, a commit begins within about five seconds. */
  WEAK,
  /** When it returns. */
  STRONG
}
