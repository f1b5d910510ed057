package dev.whorl.pipeline.storage;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.whorl.device.StorageException;
import dev.whorl.device.io.Disk;
import dev.whorl.device.testing.InMemory;
import java.lang.reflect.Proxy;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class FreshListingsTest {
  private static final String LEFTOVER = "a/probe.0123456789abcdef";

  @TempDir(factory = InMemory.class)
  Path folder;

  private Storage server;

  @BeforeEach
  void fill() {
    server = new DirectoryStorage(Disk.local(), folder);
    server.touch(List.of("a/new", "a/old"));
  }

  /** A mount that answers so many listings from its cache, whatever its own host writes. */
  private Storage mount(int staleListings, Duration patience) {
    AtomicInteger left = new AtomicInteger(staleListings);
    Object cached =
        Proxy.newProxyInstance(
            Storage.class.getClassLoader(),
            new Class<?>[] {Storage.class},
            (_, method, arguments) ->
                switch (method.getName()) {
                  case "cachesListings" -> true;
                  case "list" ->
                      left.getAndDecrement() > 0
                          ? List.of("old")
                          : method.invoke(server, arguments);
                  default -> method.invoke(server, arguments);
                });
    return new FreshListings((Storage) cached, _ -> true, patience);
  }

  @Test
  void aCachedListingIsWaitedOut() {
    assertThat(mount(2, FreshListings.PATIENCE).list("a")).containsExactly("new", "old");
    assertThat(server.list("a")).containsExactly("new", "old");
  }

  @Test
  void oneThatStaysStaleIsRefused() {
    assertThatThrownBy(() -> mount(Integer.MAX_VALUE, Duration.ZERO).list("a"))
        .isInstanceOf(StorageException.class)
        .hasMessageContaining("out of date");
    assertThat(server.list("a")).containsExactly("new", "old");
  }

  @Test
  void theProbeOfAKilledWriterIsUnfinishedAndNotListed() {
    server.touch(List.of(LEFTOVER));
    Storage storage = mount(0, Duration.ZERO);

    assertThat(storage.times("a")).containsOnlyKeys("new", "old");
    assertThat(storage.unfinished("a")).containsExactly(LEFTOVER);
  }

  @Test
  void onlyAFileSystemThatIsKnownToBeLocalGoesWithoutProbes() {
    assertThat(server.cachesListings()).isFalse();
    assertThat(new DirectoryStorage(Disk.local(), Path.of("/proc")).cachesListings()).isTrue();
  }
}
