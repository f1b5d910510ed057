package dev.whorl.pipeline.backup;

import static org.assertj.core.api.Assertions.assertThat;

import dev.whorl.device.io.Disk;
import dev.whorl.pipeline.BackupOptions;
import dev.whorl.pipeline.BackupResult;
import dev.whorl.pipeline.Problem;
import dev.whorl.pipeline.RawPath;
import dev.whorl.pipeline.content.ContentOptions;
import dev.whorl.pipeline.content.ContentStore;
import dev.whorl.pipeline.content.ContentWriter;
import java.io.IOException;
import java.lang.reflect.Proxy;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.Callable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ChangingSourceTest {
  @Test
  void filesThatChangeOrVanishUnderABackupAreNamed(@TempDir Path temp) throws IOException {
    Path source = Files.createDirectory(temp.resolve("source"));
    for (String name : List.of("changes", "stays", "vanishes")) {
      Files.writeString(source.resolve(name), name);
    }
    ContentStore.create(Disk.local(), temp.resolve("repository"), ContentOptions.defaults())
        .close();
    try (ContentStore store =
        ContentStore.open(Disk.local(), temp.resolve("repository"), ContentOptions.defaults())) {
      Callable<?> meddle =
          () ->
              Files.deleteIfExists(source.resolve("vanishes"))
                  ? Files.writeString(source.resolve("changes"), "x")
                  : null;
      ContentStore meddling =
          proxy(
              ContentStore.class,
              (_, method, arguments) ->
                  method.getName().equals("writer")
                      ? afterEachWrite(store.writer(), meddle)
                      : method.invoke(store, arguments));

      BackupResult result =
          new Backup(meddling, BackupOptions.defaults())
              .savePaths(List.of(RawPath.of(source)), List.of());

      assertThat(result.problems())
          .extracting(Problem::message)
          .containsExactly(
              source + "/changes changed while it was being read",
              "cannot read " + source + "/vanishes: No such file or directory");
      assertThat(result.snapshot().files()).isEqualTo(2);
    }
  }

  private static ContentWriter afterEachWrite(ContentWriter writer, Callable<?> action) {
    return proxy(
        ContentWriter.class,
        (_, method, arguments) -> {
          Object result = method.invoke(writer, arguments);
          if (method.getName().equals("write")) {
            action.call();
          }
          return result;
        });
  }

  private static <T> T proxy(Class<T> type, java.lang.reflect.InvocationHandler handler) {
    return type.cast(Proxy.newProxyInstance(type.getClassLoader(), new Class<?>[] {type}, handler));
  }
}
