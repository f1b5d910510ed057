package dev.whorl.pipeline.storage;

import dev.whorl.device.DamagedException;
import dev.whorl.device.DiskFullException;
import dev.whorl.device.ForeignFileException;
import dev.whorl.device.StorageException;
import dev.whorl.pipeline.parallel.Fanout;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.BiFunction;
import java.util.function.Supplier;

/**
 * The small files that everything else hangs on, each kept twice: under its name, and under {@code
 * spares/}. Either copy serves, and the spare also shows that a file was deleted by accident.
 *
 * <p>A spare is written last and deleted first. So a crash can leave a file without its spare,
 * which is no damage, but never a spare alone. Where one host writes a spare while another deletes
 * the file, each looks again afterwards, and one of them takes the spare away.
 */
public final class Twins {
  public static final String FOLDER = "spares";

  /**
   * A file that has a spare.
   *
   * @param parser takes a copy's bytes and its name for messages, and throws if they are not this
   *     file's
   */
  public record File<T>(String name, int limitBytes, BiFunction<byte[], String, T> parser) {}

  private final Storage storage;

  public Twins(Storage storage) {
    this.storage = storage;
  }

  public String describe(String name) {
    return storage.describe(name);
  }

  /**
   * Stores both copies. Once the first is durable the file is there, so a disk too full for the
   * spare is no failure.
   */
  public void put(String name, byte[] bytes) {
    storage.put(name, ByteBuffer.wrap(bytes));
    try {
      putSpare(name, bytes);
    } catch (DiskFullException _) {
      // The next writer adds it.
    }
  }

  private void putSpare(String name, byte[] bytes) {
    storage.put(spareOf(name), ByteBuffer.wrap(bytes));
    if (!has(name)) {
      storage.delete(spareOf(name));
    }
  }

  public boolean exists(String name) {
    return has(name) || has(spareOf(name));
  }

  /** The files of a folder that have either copy, sorted and without the folder's name. */
  public List<String> list(String folder) {
    Set<String> names = new TreeSet<>();
    Fanout.forEach(
        storage.requestsInFlight(),
        List.<Supplier<List<String>>>of(() -> spares(folder), () -> storage.list(folder)),
        Supplier::get,
        names::addAll);
    return List.copyOf(names);
  }

  /**
   * Reads a file, or else its spare. Where neither serves, it throws a failure to read either,
   * which may pass, rather than damage.
   *
   * @throws ForeignFileException if the file is something else, and has no spare
   */
  public <T> T read(File<T> file) {
    return file.parser().apply(soundBytes(file), describe(file.name()));
  }

  private byte[] soundBytes(File<?> file) {
    try {
      return verified(file, file.name());
    } catch (StorageException first) {
      UnreachableException.unlessFatal(first);
      if (!has(spareOf(file.name()))) {
        throw first;
      }
      try {
        return verified(file, spareOf(file.name()));
      } catch (DamagedException | ForeignFileException _) {
        throw asDamage(file.name(), first);
      }
    }
  }

  /** What is wrong with either copy. */
  public List<StorageException> check(File<?> file) {
    List<StorageException> failures = new ArrayList<>();
    List<byte[]> sound = new ArrayList<>();
    for (String name : List.of(file.name(), spareOf(file.name()))) {
      try {
        sound.add(verified(file, name));
      } catch (StorageException e) {
        UnreachableException.unlessFatal(e);
        // Asked afterwards, as the file may be being deleted.
        if (has(name) || has(spareOf(file.name()))) {
          failures.add(asDamage(name, e));
        }
      }
    }
    if (sound.size() == 2 && !Arrays.equals(sound.getFirst(), sound.getLast())) {
      failures.add(
          new DamagedException(
              describe(file.name()), "it differs from " + describe(spareOf(file.name()))));
    }
    return failures;
  }

  /**
   * As {@link #read}, for a file whose name does not prove its bytes. It reads both copies at once.
   *
   * @param advice what to do if they are both well formed, and yet not the same
   */
  public <T> T readAgreed(File<T> file, String advice) {
    List<byte[]> sound = new ArrayList<>();
    Fanout.forEach(
        storage.requestsInFlight(),
        List.of(file.name(), spareOf(file.name())),
        name -> verifiedIfSound(file, name),
        copy -> copy.ifPresent(sound::add));
    if (sound.size() < 2) {
      return read(file);
    }
    if (!Arrays.equals(sound.getFirst(), sound.getLast())) {
      throw new DamagedException(
          describe(file.name()),
          "it differs from " + describe(spareOf(file.name())) + ": " + advice);
    }
    return file.parser().apply(sound.getFirst(), describe(file.name()));
  }

  private Optional<byte[]> verifiedIfSound(File<?> file, String name) {
    try {
      return Optional.of(verified(file, name));
    } catch (StorageException e) {
      UnreachableException.unlessFatal(e);
      return Optional.empty();
    }
  }

  /**
   * Writes both copies anew from a sound one, and throws as {@link #read} does if there is none.
   * One stays sound throughout.
   */
  public void mend(File<?> file) {
    byte[] bytes = soundBytes(file);
    storage.put(file.name(), ByteBuffer.wrap(bytes));
    storage.put(spareOf(file.name()), ByteBuffer.wrap(bytes));
  }

  /**
   * Gives a spare to each of these files that a crash left without one, as far as that can be done.
   */
  public void addSpares(List<Twins.File<?>> files) {
    Set<String> spares = new HashSet<>(storage.list(FOLDER));
    for (File<?> file : files) {
      if (!spares.contains(flat(file.name()))) {
        try {
          putSpare(file.name(), verified(file, file.name()));
        } catch (StorageException _) {
          // A check reports a file that is damaged, and the next writer tries again.
        }
      }
    }
  }

  public void delete(String name) {
    delete(List.of(name));
  }

  public void delete(List<String> names) {
    List<String> spares = names.stream().map(Twins::spareOf).toList();
    storage.delete(spares);
    storage.delete(names);
    storage.delete(spares);
  }

  /** As {@link Storage#sync}, for a folder and the spares. */
  public void sync(String folder) {
    storage.sync(FOLDER);
    storage.sync(folder);
  }

  private List<String> spares(String folder) {
    String prefix = flat(folder + "/");
    return storage.list(FOLDER).stream()
        .filter(name -> name.startsWith(prefix))
        .map(name -> name.substring(prefix.length()))
        .toList();
  }

  private byte[] verified(File<?> file, String name) {
    byte[] bytes = storage.readAll(name, file.limitBytes());
    Object _ = file.parser().apply(bytes, describe(name));
    return bytes;
  }

  private StorageException asDamage(String name, StorageException failure) {
    return failure instanceof ForeignFileException
        ? new DamagedException(describe(name), "it has been overwritten")
        : failure;
  }

  private boolean has(String name) {
    return storage.size(name) != Storage.ABSENT;
  }

  /** The name of a file's spare. */
  public static String spareOf(String name) {
    return FOLDER + "/" + flat(name);
  }

  private static String flat(String name) {
    return name.replace('/', '.');
  }
}
