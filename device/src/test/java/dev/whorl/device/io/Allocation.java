package dev.whorl.device.io;

import com.sun.management.ThreadMXBean;
import java.lang.management.ManagementFactory;

/** What the current thread allocates on the heap. */
final class Allocation {
  private static final int CALLS = 300;

  private Allocation() {}

  /** The mean over many calls, rounded down, after as many to warm up. */
  static long bytesPerCall(Runnable call) {
    ThreadMXBean threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
    long before = 0;
    for (int round = 0; round < 2; round++) {
      before = threads.getCurrentThreadAllocatedBytes();
      for (int i = 0; i < CALLS; i++) {
        call.run();
      }
    }
    return (threads.getCurrentThreadAllocatedBytes() - before) / CALLS;
  }
}
