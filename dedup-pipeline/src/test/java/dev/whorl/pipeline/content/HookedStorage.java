package dev.whorl.pipeline.content;

import dev.whorl.device.io.Disk;
import dev.whorl.pipeline.storage.Storage;
import dev.whorl.pipeline.store.Site;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Proxy;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.concurrent.atomic.AtomicLong;

/** A folder that counts what is read of containers, and has a hook after storing one. */
final class HookedStorage {
  interface Hook {
    void afterPut(String container) throws Exception;
  }

  final AtomicLong bytesRead = new AtomicLong();
  final AtomicLong reads = new AtomicLong();
  volatile Hook hook = _ -> {};
  volatile boolean remote;

  Site site(Path folder) {
    Site plain = Site.of(Disk.local(), folder);
    Object storage =
        Proxy.newProxyInstance(
            Storage.class.getClassLoader(),
            new Class<?>[] {Storage.class},
            (_, method, arguments) -> {
              if (method.getName().equals("isRemote")) {
                return remote;
              }
              Object result;
              try {
                result = method.invoke(plain.storage(), arguments);
              } catch (InvocationTargetException e) {
                throw e.getCause();
              }
              if (arguments != null
                  && arguments[0] instanceof String name
                  && name.startsWith("containers/")
                  && arguments[arguments.length - 1] instanceof ByteBuffer bytes) {
                if (method.getName().equals("put")) {
                  hook.afterPut(name);
                } else {
                  bytesRead.addAndGet(bytes.limit());
                  reads.incrementAndGet();
                }
              }
              return result;
            });
    return new Site((Storage) storage, plain.disk(), folder, plain.indexHome(), plain.owner());
  }
}
