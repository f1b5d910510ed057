package dev.whorl.bench.result;

/** Something that is measured. */
public interface Subject {
  /** One that is no more than its description. */
  record Described(String name, Role role, String note) implements Subject {}

  /** Its name in options and results. */
  String name();

  Role role();

  /** What a reader must know of its set-up to judge its figures. */
  String note();
}
