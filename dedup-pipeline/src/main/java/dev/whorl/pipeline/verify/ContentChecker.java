package dev.whorl.pipeline.verify;

import dev.whorl.device.DamagedException;
import dev.whorl.device.StorageException;
import dev.whorl.pipeline.container.ContainerId;
import dev.whorl.pipeline.content.Content;
import dev.whorl.pipeline.store.ContentStore;
import java.io.InputStream;
import java.util.Map;
import java.util.function.LongConsumer;

/** One check of a repository's chunks. One thread at a time may use it. */
public interface ContentChecker {
  /**
   * What a check of the containers found.
   *
   * @param containers how many were checked
   * @param read how many of those were read whole
   * @param failures the first failure of each that is damaged or unreadable
   * @param isRecorded whether later backups will know of those
   */
  record Verdict(
      long containers,
      long read,
      Map<ContainerId, StorageException> failures,
      boolean isRecorded) {}

  /**
   * Checks the index, rebuilding it if need be, and the head, length and manifest of every
   * container. It marks what is damaged, and reads again what was marked before.
   *
   * @param share of the containers, chosen at random, whose every chunk is also read and checked
   *     against its fingerprint
   * @param progress told, on the calling thread, the stored length of each container that is done
   */
  Verdict checkContainers(double share, LongConsumer progress);

  /** As {@link ContentStore#read}, but from the storage as it is now. */
  InputStream read(Content content);

  /**
   * Checks that every chunk of a content lies in a container that exists, and not in a part that
   * {@link #checkContainers} found damaged. It reads recipes, but no file data.
   *
   * @throws DamagedException for the first chunk that is lost
   */
  void checkContent(Content content);
}
