package dev.whorl.index.calibration;

import dev.whorl.device.io.Disk;
import dev.whorl.device.io.DiskFile;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;

/** The local disk, whose files do something before each call: wait, or fail. */
final class AlteredDisk {
  /** Runs before a call of {@link DiskFile}. */
  interface Before {
    void call(String method, Object[] arguments);
  }

  private AlteredDisk() {}

  static Disk of(boolean direct, Before before) {
    return (Disk)
        Proxy.newProxyInstance(
            Disk.class.getClassLoader(),
            new Class<?>[] {Disk.class},
            (_, method, arguments) -> {
              Object result = invoke(Disk.local(), method, arguments);
              return result instanceof DiskFile file ? altered(file, direct, before) : result;
            });
  }

  private static Object altered(DiskFile file, boolean direct, Before before) {
    return Proxy.newProxyInstance(
        Disk.class.getClassLoader(),
        new Class<?>[] {DiskFile.class},
        (_, method, arguments) -> {
          before.call(method.getName(), arguments);
          return method.getName().equals("isDirect") ? direct : invoke(file, method, arguments);
        });
  }

  private static Object invoke(Object target, Method method, Object[] arguments) throws Throwable {
    try {
      return method.invoke(target, arguments);
    } catch (InvocationTargetException e) {
      throw e.getCause();
    }
  }
}
