package dev.whorl.index.engine;

import dev.whorl.device.DamagedException;
import dev.whorl.device.ForeignFileException;
import dev.whorl.device.io.Disk;
import dev.whorl.device.io.Frame;
import dev.whorl.device.io.WholeFiles;
import java.io.IOException;
import java.net.URI;
import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;

/**
 * One half of the tie between an index and a table directory of its own. The index's {@code tiers}
 * file names the table directory, and that one's {@code owner} file names the index.
 *
 * <pre>
 * body of a sealed frame  | id 8 | path, as a file URI in ASCII |
 * </pre>
 *
 * @param id a random number that both halves have, and no other pair
 */
record Link(long id, Path path) {
  private static final Frame FRAME =
      new Frame("ILNK", 1, "a link between a Whorl index and its table");
  private static final int MAX_BYTES = 64 << 10;

  /** The link in a file, unless that is missing or damaged. */
  static Optional<Link> read(Disk disk, Path file) {
    if (!disk.exists(file)) {
      return Optional.empty();
    }
    try {
      ByteBuffer body = FRAME.unseal(WholeFiles.read(disk, file, MAX_BYTES), file.toString());
      long id = body.getLong();
      URI uri = URI.create(StandardCharsets.US_ASCII.decode(body).toString());
      return "file".equals(uri.getScheme())
          ? Optional.of(new Link(id, Path.of(uri)))
          : Optional.empty();
    } catch (DamagedException
        | ForeignFileException
        | BufferUnderflowException
        | IllegalArgumentException _) {
      return Optional.empty();
    }
  }

  /** Writes this durably, unless the file has it already. */
  void write(Disk disk, Path file) {
    if (!read(disk, file).equals(Optional.of(this))) {
      // A URI keeps the bytes of a name that is no text in this locale.
      byte[] uri = path.toUri().toASCIIString().getBytes(StandardCharsets.US_ASCII);
      ByteBuffer body =
          ByteBuffer.allocate(Long.BYTES + uri.length)
              .order(ByteOrder.LITTLE_ENDIAN)
              .putLong(id)
              .put(uri);
      WholeFiles.replace(disk, file, ByteBuffer.wrap(FRAME.seal(body.array())));
    }
  }

  /** Whether this leads to a directory, by whatever name. */
  boolean leadsTo(Path directory) {
    return isSame(path, directory);
  }

  /** The name of a directory that will still mean it when a symbolic link leads elsewhere. */
  static Path resolved(Path directory) {
    try {
      return directory.toRealPath();
    } catch (IOException _) {
      return directory.toAbsolutePath().normalize();
    }
  }

  static boolean isSame(Path one, Path other) {
    try {
      return Files.isSameFile(one.toAbsolutePath(), other.toAbsolutePath());
    } catch (IOException _) {
      return one.toAbsolutePath().normalize().equals(other.toAbsolutePath().normalize());
    }
  }
}
