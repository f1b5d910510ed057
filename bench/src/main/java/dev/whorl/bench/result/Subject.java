package dev.whorl.bench.result;

/** Something that is measured. */
public interface Subject {
  /** Its name in options and results. */
  String name();

  Role role();

  /** What a reader must know of its set-up to judge its figures. */
  String note();
}
