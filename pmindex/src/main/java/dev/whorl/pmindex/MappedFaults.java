package dev.whorl.pmindex;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;

/**
 * An access to a mapping whose file has been cut does not throw at once in compiled code. It reads
 * garbage, and the JVM raises an {@link InternalError} at the next return from a method that was
 * not inlined, which may be in the user's code.
 */
final class MappedFaults {
  /** Not final, so that a call through it is never inlined. */
  @SuppressWarnings("FieldCanBeFinal")
  private static MethodHandle nothing = MethodHandles.empty(MethodType.methodType(void.class));

  private MappedFaults() {}

  /** Raises that error now, before anything relies on what was read. */
  static void raise() {
    try {
      nothing.invokeExact();
    } catch (Error e) {
      throw e;
    } catch (Throwable e) {
      throw new IllegalStateException(e);
    }
  }
}
