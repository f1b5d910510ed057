package dev.whorl.bench.restore;

import dev.whorl.bench.result.Role;
import dev.whorl.bench.result.Subject;

/** A way to spend a restore's memory. */
enum Method {
  LRU("lru", Role.PEER, "all the budget caches whole containers, and the least recent goes"),
  ASM("asm", Role.PEER, "one container, and the rest of the budget as a forward assembly area"),
  PAPER("dasm-paper", Role.OURS, "DASM as the paper has it, on whole containers"),
  WHORL(
      "dasm-whorl",
      Role.OURS,
      "the product's reader; the only one whose budget also pays for its recipe and its buffers"),
  BELADY(
      "belady",
      Role.FLOOR,
      "whole containers, evicting the one needed last; it bounds caches of containers, not areas");

  private final String label;
  private final Role role;
  private final String note;

  Method(String label, Role role, String note) {
    this.label = label;
    this.role = role;
    this.note = note;
  }

  String label() {
    return label;
  }

  Subject subject() {
    return new Subject.Described(label, role, note);
  }
}
