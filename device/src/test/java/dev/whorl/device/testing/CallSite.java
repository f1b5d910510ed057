package dev.whorl.device.testing;

import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Set;

/**
 * The code that asks for a sync: the stack from the disk's caller outwards, through the methods
 * that only pass the request on, which are those whose names begin with "sync" or "persist".
 *
 * @param name the methods, such as {@code "Log.sync < Log.commit"}
 * @param lines their lines, which tell two calls in one method apart
 */
public record CallSite(String name, List<Integer> lines) {
  private static final StackWalker WALKER =
      StackWalker.getInstance(StackWalker.Option.RETAIN_CLASS_REFERENCE);
  private static final Set<Class<?>> DISK = Set.of(CrashingDisk.class, CrashingFile.class);

  /**
   * The site of the call that a {@link CrashingDisk} is serving on this thread. For use in its
   * hooks.
   */
  public static CallSite current() {
    return WALKER.walk(
        frames ->
            of(frames.dropWhile(frame -> !isDisk(frame)).dropWhile(CallSite::isDisk).iterator()));
  }

  private static boolean isDisk(StackWalker.StackFrame frame) {
    return DISK.contains(frame.getDeclaringClass().getNestHost());
  }

  private static CallSite of(Iterator<StackWalker.StackFrame> frames) {
    List<String> names = new ArrayList<>();
    List<Integer> lines = new ArrayList<>();
    while (frames.hasNext()) {
      StackWalker.StackFrame frame = frames.next();
      String method = frame.getMethodName();
      names.add(frame.getDeclaringClass().getSimpleName() + "." + method);
      lines.add(frame.getLineNumber());
      if (!method.startsWith("sync") && !method.startsWith("persist")) {
        break;
      }
    }
    return new CallSite(String.join(" < ", names), List.copyOf(lines));
  }
}
