package dev.whorl.fuzz;

import com.code_intelligence.jazzer.api.HookType;
import com.code_intelligence.jazzer.api.MethodHook;
import java.lang.invoke.MethodHandle;

/** Makes every CRC32C the same, so that a changed file gets past its checksum to its parser. */
public final class Checksums {
  private Checksums() {}

  @MethodHook(
      type = HookType.REPLACE,
      targetClassName = "java.util.zip.CRC32C",
      targetMethod = "getValue")
  public static Object getValue(MethodHandle method, Object crc, Object[] arguments, int hook) {
    return 0x5a5a5a5aL;
  }
}
