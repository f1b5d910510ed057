package org.example.blobs;

import static dev.whorl.index.FingerprintIndex.ABSENT;

import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.IndexOptions;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.security.DigestOutputStream;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;

/**
 * A content-addressed store of blobs with reference counts. Any number of threads may share it, and
 * a change is durable when its call returns.
 *
 * <p>The index has one entry for each blob. The key is its SHA-256, which is also its id; the value
 * is its reference count; and the payload is its {@link Location} in the {@link Segments}. Every
 * change is a compare-and-set on that entry. Two rules make a crash harmless:
 *
 * <ol>
 *   <li>Bytes are synced before an entry names them.
 *   <li>A segment is deleted only after the index has been synced without an entry that names it.
 * </ol>
 */
public final class BlobStore implements Closeable {
  private static final String INDEX = "index";
  private static final String SEGMENTS = "segments";

  private final FingerprintIndex index;
  private final Segments segments;

  /** Opens the store in a directory, or creates one. */
  public BlobStore(Path directory) throws IOException {
    if (Files.exists(directory.resolve(SEGMENTS))
        && !FingerprintIndex.exists(directory.resolve(INDEX))) {
      // Under a new index, every blob would be collected as garbage.
      throw new IOException(directory + " has lost its index: restore it from a backup");
    }
    // The index's lock keeps other processes out of the segments too.
    index =
        FingerprintIndex.open(
            directory.resolve(INDEX), IndexOptions.defaults().withPayloadBytes(Location.BYTES));
    try {
      segments = new Segments(directory.resolve(SEGMENTS));
      Segments.sync(directory);
    } catch (IOException e) {
      index.close();
      throw e;
    }
  }

  /** Stores a blob of any size, or adds a reference if it is there already. Returns its id. */
  public byte[] put(InputStream blob) throws IOException {
    MessageDigest sha256 = sha256();
    byte[] id;
    // The segment stays borrowed until the entry is in, which keeps the collector away from it.
    try (Segments.Appender segment = segments.borrow()) {
      Location location =
          segment.append(out -> blob.transferTo(new DigestOutputStream(out, sha256)));
      id = sha256.digest();
      while (true) {
        if (addReferences(id, 1)) {
          segment.undo(location);
          break;
        }
        segment.sync();
        if (index.replace(id, ABSENT, 1, location.toPayload())) {
          break;
        }
      }
    }
    index.sync(); // Threads that get here together share one flush.
    return id;
  }

  /** Drops a reference, and with the last one the blob. Returns false if there is no such blob. */
  public boolean release(byte[] id) {
    boolean found = addReferences(id, -1);
    index.sync();
    return found;
  }

  /**
   * It gives no payload, so the entry keeps its location even if the collector has just moved it.
   */
  private boolean addReferences(byte[] id, int change) {
    for (long count = index.get(id); count != ABSENT; count = index.get(id)) {
      if (index.replace(id, count, count + change == 0 ? ABSENT : count + change)) {
        return true;
      }
    }
    return false;
  }

  /** The number of references to a blob; 0 if there is no such blob. */
  public long references(byte[] id) {
    return Math.max(0, index.get(id));
  }

  /**
   * Writes a blob to {@code out}. Returns false if there is no such blob.
   *
   * @throws IOException also if the bytes that were written turn out to be damaged
   */
  public boolean get(byte[] id, OutputStream out) throws IOException {
    byte[] payload = new byte[Location.BYTES];
    while (index.get(id, payload) != ABSENT) {
      Location location = Location.of(payload);
      MessageDigest sha256 = sha256();
      try {
        segments.read(location, new DigestOutputStream(out, sha256));
      } catch (NoSuchFileException e) {
        if (index.get(id, payload) != ABSENT && Location.of(payload).equals(location)) {
          throw e;
        }
        continue; // The collector deleted the segment after the lookup.
      }
      if (!Arrays.equals(sha256.digest(), id)) {
        throw new IOException("blob " + HexFormat.of().formatHex(id) + " is damaged");
      }
      return true;
    }
    return false;
  }

  /**
   * Rewrites the segments that are small or over a quarter garbage, and returns the bytes freed.
   * Puts, gets and releases go on meanwhile.
   */
  public synchronized long collect() throws IOException {
    // Sealing comes first. No entry comes to name a sealed segment, so forEach misses none.
    Map<Long, Long> liveBytes = new HashMap<>();
    segments.seal().forEach(segment -> liveBytes.put(segment, 0L));
    index.forEachWithPayload(
        (_, _, payload) -> {
          Location location = Location.of(payload);
          liveBytes.computeIfPresent(location.segment(), (_, sum) -> sum + location.length());
        });

    Map<Long, List<Blob>> victims = new HashMap<>();
    for (Map.Entry<Long, Long> live : liveBytes.entrySet()) {
      long size = Files.size(segments.path(live.getKey()));
      if (size < Segments.FULL_BYTES / 64 || live.getValue() < size - size / 4) {
        victims.put(live.getKey(), new ArrayList<>());
      }
    }
    index.forEachWithPayload(
        (id, _, payload) -> {
          Location location = Location.of(payload);
          List<Blob> blobs = victims.get(location.segment());
          if (blobs != null) {
            blobs.add(new Blob(id.clone(), location));
          }
        });

    long freed = 0;
    for (Map.Entry<Long, List<Blob>> victim : victims.entrySet()) {
      Path file = segments.path(victim.getKey());
      freed += Files.size(file) - move(victim.getValue());
      index.sync();
      Files.delete(file);
    }
    return freed;
  }

  @SuppressWarnings("ArrayRecordComponent") // Never compared.
  private record Blob(byte[] id, Location location) {}

  /** Copies blobs to an unsealed segment, points their entries there, and returns their bytes. */
  private long move(List<Blob> blobs) throws IOException {
    if (blobs.isEmpty()) {
      return 0;
    }
    try (Segments.Appender segment = segments.borrow()) {
      List<Blob> copies = new ArrayList<>();
      for (Blob blob : blobs) {
        copies.add(new Blob(blob.id(), segment.append(out -> segments.read(blob.location(), out))));
      }
      segment.sync();
      for (Blob copy : copies) {
        // If the blob was released and put again meanwhile, this copy serves as well as that one.
        long count;
        do {
          count = index.get(copy.id());
        } while (count != ABSENT
            && !index.replace(copy.id(), count, count, copy.location().toPayload()));
      }
      return copies.stream().mapToLong(copy -> copy.location().length()).sum();
    }
  }

  /**
   * Copies the store as it is at one moment to a new directory, which opens as a store. Only {@link
   * #collect} waits meanwhile. A backup that is cut short leaves just {@code TARGET.partial}.
   */
  public synchronized void backUp(Path target) throws IOException {
    if (Files.exists(target)) {
      throw new FileAlreadyExistsException(target.toString());
    }
    Path partial = Files.createDirectory(target.resolveSibling(target.getFileName() + ".partial"));
    // The index goes first: all that its copy names is in the segments by then, and stays there.
    index.copyTo(partial.resolve(INDEX));
    segments.copyTo(partial.resolve(SEGMENTS));
    Segments.sync(partial);
    Files.move(partial, target, StandardCopyOption.ATOMIC_MOVE);
    Segments.sync(target.resolve(".."));
  }

  /** No other call may be running. */
  @Override
  public void close() throws IOException {
    try (index) {
      segments.seal();
    }
  }

  private static MessageDigest sha256() {
    try {
      return MessageDigest.getInstance("SHA-256");
    } catch (NoSuchAlgorithmException e) {
      throw new AssertionError("every JDK has SHA-256", e);
    }
  }
}
