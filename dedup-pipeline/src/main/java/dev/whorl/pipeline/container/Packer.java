package dev.whorl.pipeline.container;

import dev.whorl.pipeline.crypto.Protection;
import dev.whorl.pipeline.crypto.Seal;
import dev.whorl.pipeline.parallel.Workers;
import dev.whorl.pipeline.storage.Storage;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BiConsumer;
import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;

/**
 * Packs new chunks, in the order given, into containers, and stores those. One thread drives it;
 * workers compress, and threads of its own wait for the storage.
 *
 * <p>A chunk's location names a region and not a byte of the file, so it is known before anything
 * is compressed. Memory: a window of regions of 584 KiB, and five containers of about 6 MiB, or
 * eight for a remote storage.
 */
public final class Packer implements AutoCloseable {
  private static final int LOCAL_UPLOADS = 2;

  /** One connection to an object store carries well under 100 MB/s. */
  private static final int REMOTE_UPLOADS = 5;

  /** A container that is durable, and the number that it was given. */
  public record Stored(ContainerId id, long number) {}

  /** A container that has a name and is not durable yet. */
  private static final class Draft {
    final Stored name;
    final Kind kind;
    final Seal seal;
    final OpenContainer bytes;
    int regionsBegun;
    @Nullable OpenRegion filling;

    Draft(Stored name, Kind kind, Seal seal, OpenContainer bytes) {
      this.seal = seal;
      this.name = name;
      this.kind = kind;
      this.bytes = bytes;
    }
  }

  /** A region to append to a draft once it is compressed; or, without one, the draft's end. */
  private record Step(Draft draft, @Nullable Future<OpenRegion> region) {}

  private final BiConsumer<String, ByteBuffer> storage;
  private final Protection protection;
  private final Workers workers;
  private final ToLongFunction<ContainerId> numbering;
  private final int maxUploads;
  private final Workers uploaders;
  private final Codecs codecs = new Codecs();

  private final Map<Kind, Draft> drafts = new EnumMap<>(Kind.class);
  private final Deque<Step> steps = new ArrayDeque<>();
  private final Deque<Future<Draft>> uploads = new ArrayDeque<>();
  private final Deque<Stored> stored = new ArrayDeque<>();
  private final Deque<OpenRegion> spareRegions = new ArrayDeque<>();
  private final Deque<OpenContainer> spareContainers = new ArrayDeque<>();
  private final AtomicLong storedBytes = new AtomicLong();

  /** The best guess at the regions that are still being compressed. */
  private int lastStoredBytes = OpenRegion.USUAL_CAPACITY;

  /**
   * Makes a packer that hands whole files to {@code storage}, as to {@link Storage#put}, and asks
   * {@code numbering}, inside {@link #add}, to number each new container.
   */
  public Packer(
      BiConsumer<String, ByteBuffer> storage,
      boolean remote,
      Protection protection,
      Workers workers,
      ToLongFunction<ContainerId> numbering) {
    maxUploads = remote ? REMOTE_UPLOADS : LOCAL_UPLOADS;
    uploaders = new Workers("whorl-store", maxUploads);
    this.storage = storage;
    this.protection = protection;
    this.workers = workers;
    this.numbering = numbering;
  }

  /**
   * Copies a chunk in. It never waits, so call {@link #advance} soon after.
   *
   * @return the chunk's {@link Location}
   */
  public long add(Kind kind, byte[] fingerprint, int at, byte[] bytes, int offset, int length) {
    Draft draft = drafts.get(kind);
    if (draft == null) {
      ContainerId id = ContainerId.random();
      draft =
          new Draft(
              new Stored(id, numbering.applyAsLong(id)),
              kind,
              Head.sealOf(id, protection),
              spareContainers.isEmpty() ? new OpenContainer() : spareContainers.pop());
      drafts.put(kind, draft);
    }
    OpenRegion region = draft.filling;
    if (region == null) {
      region = spareRegions.isEmpty() ? new OpenRegion() : spareRegions.pop();
      draft.filling = region;
      draft.regionsBegun++;
    }
    long location =
        Location.of(
            draft.name.number(),
            draft.regionsBegun - 1,
            region.add(fingerprint, at, bytes, offset, length));
    if (region.isFull()) {
      endRegion(draft);
      if (draft.bytes.isFullWith(draft.regionsBegun, lastStoredBytes)
          || draft.regionsBegun == Head.MAX_REGIONS) {
        end(draft);
      }
    }
    return location;
  }

  private void endRegion(Draft draft) {
    OpenRegion region = draft.filling;
    if (region != null) {
      draft.filling = null;
      int number = draft.regionsBegun - 1;
      steps.add(new Step(draft, workers.submit(() -> compress(region, draft.seal, number))));
    }
  }

  private OpenRegion compress(OpenRegion region, Seal seal, int number) {
    Codec codec = codecs.take();
    try {
      region.compressAndSeal(codec, seal, number);
      return region;
    } finally {
      codecs.give(codec);
    }
  }

  private void end(Draft draft) {
    endRegion(draft);
    steps.add(new Step(draft, null));
    drafts.remove(draft.kind);
  }

  /** Waits until what is in flight fits its bounds again. */
  public void advance() {
    while (steps.size() > workers.window()) {
      step();
    }
    while (!uploads.isEmpty() && uploads.element().isDone()) {
      awaitUpload();
    }
  }

  /** Makes every chunk that was added durable. */
  public void flush() {
    List.copyOf(drafts.values()).forEach(this::end);
    while (!steps.isEmpty()) {
      step();
    }
    while (!uploads.isEmpty()) {
      awaitUpload();
    }
  }

  private void step() {
    Step step = steps.remove();
    Draft draft = step.draft();
    Future<OpenRegion> compressing = step.region();
    if (compressing != null) {
      OpenRegion region = Workers.await(compressing);
      lastStoredBytes = region.storedBytes();
      region.moveTo(draft.bytes);
      spareRegions.push(region);
      return;
    }
    if (uploads.size() == maxUploads) {
      awaitUpload();
    }
    uploads.add(uploaders.submit(() -> upload(draft)));
  }

  private Draft upload(Draft draft) {
    ByteBuffer file = draft.bytes.finish(draft.name.id(), draft.seal, draft.kind);
    int length = file.remaining();
    storage.accept(draft.name.id().file(), file);
    storedBytes.addAndGet(length);
    return draft;
  }

  private void awaitUpload() {
    Draft draft = Workers.await(uploads.remove());
    draft.bytes.clear();
    spareContainers.push(draft.bytes);
    stored.add(draft.name);
  }

  /** The next container that has become durable and has not been returned yet, if any. */
  public @Nullable Stored pollStored() {
    return stored.poll();
  }

  /** The length of the containers that are durable. Any thread may ask. */
  public long storedBytes() {
    return storedBytes.get();
  }

  /** Drops what is not on its way to the storage yet, and waits for what is. */
  @Override
  public void close() {
    uploaders.close();
    codecs.close();
  }
}
