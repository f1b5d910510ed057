package dev.whorl.pipeline;

/**
 * One difference between two snapshots. Only Whorl implements this interface, which may gain
 * methods.
 */
public interface Change {
  /** The path that differs. */
  RawPath path();
}
