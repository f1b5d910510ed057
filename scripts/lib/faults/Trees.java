import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static java.nio.file.StandardCopyOption.COPY_ATTRIBUTES;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;

/** Copies, deletes and describes small trees of files. */
final class Trees {
  private Trees() {}

  static List<Path> walk(Path root) throws IOException {
    if (!Files.exists(root)) {
      return List.of();
    }
    try (Stream<Path> all = Files.walk(root)) {
      return all.toList();
    }
  }

  static void delete(Path root) throws IOException {
    for (Path path : walk(root).reversed()) {
      Files.delete(path);
    }
  }

  /** Makes {@code root} a copy of {@code original}, with its hard links. */
  static void replace(Path root, Path original) throws IOException {
    delete(root);
    Map<Object, Path> firstNames = new HashMap<>();
    for (Path path : walk(original)) {
      Path copy = root.resolve(original.relativize(path));
      Path first = firstNames.putIfAbsent(Files.getAttribute(path, "unix:ino", NOFOLLOW_LINKS), copy);
      if (first != null) {
        Files.createLink(copy, first);
      } else {
        Files.copy(path, copy, NOFOLLOW_LINKS, COPY_ATTRIBUTES);
      }
    }
  }

  /** What a restore must bring back of each file. */
  static Map<Path, String> describe(Path root) throws IOException {
    Map<Path, String> files = new TreeMap<>();
    for (Path path : walk(root)) {
      Object content =
          Files.isSymbolicLink(path)
              ? Files.readSymbolicLink(path)
              : Files.isDirectory(path) ? "" : Arrays.hashCode(Files.readAllBytes(path));
      Map<String, Object> status =
          Files.readAttributes(path, "unix:mode,uid,gid,nlink,lastModifiedTime", NOFOLLOW_LINKS);
      Object attributes =
          Files.isRegularFile(path, NOFOLLOW_LINKS) ? Files.readAttributes(path, "user:*").keySet() : "";
      files.put(root.relativize(path), content + " " + new TreeMap<>(status) + attributes);
    }
    return files;
  }
}
