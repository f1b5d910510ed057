package dev.whorl.pipeline.content;

import dev.whorl.device.DamagedException;
import dev.whorl.device.StorageException;
import java.util.List;
import java.util.function.LongConsumer;

/** One check of a repository's chunks. One thread at a time may use it. */
public interface ContentChecker {
  /**
   * Checks the index, rebuilding it if need be, and the head, length and manifest of every
   * container.
   *
   * @param readData whether also to read every region, and check every chunk against its
   *     fingerprint
   * @param progress told, on the calling thread, the stored length of each container that is done
   * @return a failure for each container that is damaged or unreadable, naming it
   */
  List<StorageException> checkContainers(boolean readData, LongConsumer progress);

  /**
   * Checks that every chunk of a content lies in a container that exists, and not in a part that
   * {@link #checkContainers} found damaged. It reads recipes, but no file data.
   *
   * @throws DamagedException for the first chunk that is lost
   */
  void checkContent(Content content);
}
