package dev.whorl.pipeline.content;

import dev.whorl.device.io.Disk;
import dev.whorl.device.io.DiskFile;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.nio.ByteBuffer;
import java.nio.file.Path;

/** The local disk, with a hook before each read of a container. */
public final class WatchedDisk {
  public interface Watcher {
    void beforeRead(Path container, long position, int bytes) throws InterruptedException;
  }

  public volatile Watcher watcher = (_, _, _) -> {};

  public Disk disk() {
    return proxy(
        Disk.class,
        (_, method, arguments) -> {
          Object result = call(Disk.local(), method, arguments);
          return result instanceof DiskFile file && file.path().getParent().endsWith("containers")
              ? watch(file)
              : result;
        });
  }

  private DiskFile watch(DiskFile file) {
    return proxy(
        DiskFile.class,
        (_, method, arguments) -> {
          if (method.getName().equals("read") && arguments[0] instanceof ByteBuffer into) {
            watcher.beforeRead(file.path(), (long) arguments[1], into.remaining());
          }
          return call(file, method, arguments);
        });
  }

  private static <T> T proxy(Class<T> type, InvocationHandler handler) {
    return type.cast(Proxy.newProxyInstance(type.getClassLoader(), new Class<?>[] {type}, handler));
  }

  private static Object call(Object target, Method method, Object[] arguments) throws Throwable {
    try {
      return method.invoke(target, arguments);
    } catch (InvocationTargetException e) {
      throw e.getCause();
    }
  }
}
