package dev.whorl.bench.adapter;

import dev.whorl.bench.run.Checkout;
import java.io.IOException;
import java.net.JarURLConnection;
import java.net.URI;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.stream.Stream;

/**
 * The last release of the index. Its subjects run {@link WhorlAdapter} unchanged, in a JVM that has
 * the release's jars in place of this checkout's, so the adapter may use only the released API.
 */
public final class Release {
  static final String VERSION = "0.1.0";

  private Release() {}

  /** Builds its jars, unless they are there. */
  public static void build() throws IOException {
    if (!Files.isDirectory(jars())) {
      Checkout.install("build-release");
    }
  }

  /** The class path with the release's jars, and with no other code of Whorl but the benchmarks. */
  public static List<Path> replaceIn(List<Path> classPath) throws IOException {
    List<Path> replaced = new ArrayList<>();
    try (Stream<Path> jars = Files.list(jars().toRealPath())) {
      jars.sorted().forEach(replaced::add);
    }
    for (Path entry : classPath) {
      try (URLClassLoader alone = new URLClassLoader(new URL[] {entry.toUri().toURL()}, null)) {
        if (alone.findResource("dev/whorl/") == null
            || alone.findResource("dev/whorl/bench/") != null) {
          replaced.add(entry);
        }
      }
    }
    return replaced;
  }

  /** Fails unless the release's jars are the only place where this JVM can find the index. */
  static void requireLoaded() throws IOException {
    for (String folder : List.of("dev/whorl/index/", "dev/whorl/device/")) {
      for (URL source : Collections.list(Release.class.getClassLoader().getResources(folder))) {
        if (!isInJars(source)) {
          throw new IOException("this JVM does not run release " + VERSION + ": it has " + source);
        }
      }
    }
  }

  private static boolean isInJars(URL source) throws IOException {
    return Files.isDirectory(jars())
        && source.openConnection() instanceof JarURLConnection jar
        && Path.of(URI.create(jar.getJarFileURL().toString())).startsWith(jars().toRealPath());
  }

  private static Path jars() {
    return Checkout.data().resolve("release-" + VERSION).resolve("jars");
  }
}
