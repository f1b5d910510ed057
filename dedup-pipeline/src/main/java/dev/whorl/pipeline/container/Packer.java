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
import java.util.function.Supplier;
import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;

/**
 * Packs new chunks, in the order given, into containers, and stores those. One thread drives it;
 * workers compress, and threads of its own wait for the storage.
 *
 * <p>A chunk's location names a region and not a byte of the file, so it is known before anything
 * is compressed, and a {@link PackingCursor} can assign it ahead. Memory: a window of regions of
 * 584 KiB, and five containers of a {@link ContainerSize} and 1 MiB, or eight for a remote storage.
 */
public final class Packer implements AutoCloseable {
  private static final int LOCAL_UPLOADS = 2;

  /** One connection to an object store carries well under 100 MB/s. */
  private static final int REMOTE_UPLOADS = 5;

  /**
   * How far a container is planned beyond the regions that have been packed. This bounds its size
   * when the cursor is far ahead, and the data stops compressing.
   */
  private static final int LEAST_REGIONS_AHEAD = 32;

  /** A container's ID, and the number that it was given. */
  public record Stored(ContainerId id, long number) {}

  /** A container that has a name and is not durable yet. */
  private static final class Draft {
    final PackingCursor.Plan plan;
    final Stored name;
    final Kind kind;
    final Seal seal;
    final OpenContainer bytes;
    int regionsBegun;
    @Nullable OpenRegion filling;

    Draft(PackingCursor.Plan plan, Kind kind, Seal seal, OpenContainer bytes) {
      this.seal = seal;
      this.plan = plan;
      name = plan.name;
      this.kind = kind;
      this.bytes = bytes;
    }
  }

  /** A region to append to a draft once it is compressed; or, without one, the draft's end. */
  private record Step(Draft draft, @Nullable Future<OpenRegion> region) {}

  private final BiConsumer<String, ByteBuffer> storage;
  private final Protection protection;
  private final Workers workers;
  private final PackingCursor cursor;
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

  private int targetBytes = ContainerSize.SMALLEST_BYTES;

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
    this(
        storage,
        remote,
        protection,
        workers,
        () -> {
          ContainerId id = ContainerId.random();
          return new Stored(id, numbering.applyAsLong(id));
        });
  }

  /** The same with names that the caller has drawn. The cursor takes one for each container. */
  public Packer(
      BiConsumer<String, ByteBuffer> storage,
      boolean remote,
      Protection protection,
      Workers workers,
      Supplier<Stored> names) {
    maxUploads = remote ? REMOTE_UPLOADS : LOCAL_UPLOADS;
    uploaders = new Workers("whorl-store", maxUploads);
    this.storage = storage;
    this.protection = protection;
    this.workers = workers;
    cursor = new PackingCursor(names);
    planNewContainers();
  }

  /** Sets the {@link ContainerSize} of the containers that are begun from now on. */
  public void setContainerBytes(int bytes) {
    if (bytes != targetBytes) {
      targetBytes = bytes;
      spareContainers.clear();
      planNewContainers();
    }
  }

  public PackingCursor cursor() {
    return cursor;
  }

  /**
   * Copies a chunk in. It never waits, so call {@link #advance} soon after.
   *
   * @return the chunk's {@link Location}
   */
  public long add(Kind kind, byte[] fingerprint, int at, byte[] bytes, int offset, int length) {
    long location = cursor.next(kind, length);
    addAt(location, kind, fingerprint, at, bytes, offset, length);
    return location;
  }

  /** The same for the oldest chunk that has its location from the cursor, and is not added yet. */
  public void addAt(
      long location, Kind kind, byte[] fingerprint, int at, byte[] bytes, int offset, int length) {
    Draft draft = drafts.get(kind);
    if (draft == null) {
      draft = begin(kind);
    }
    OpenRegion region = draft.filling;
    if (region == null) {
      region = spareRegions.isEmpty() ? new OpenRegion() : spareRegions.pop();
      draft.filling = region;
      draft.regionsBegun++;
    }
    int position = region.add(fingerprint, at, bytes, offset, length);
    if (location != Location.of(draft.name.number(), draft.regionsBegun - 1, position)) {
      throw new IllegalStateException("a chunk came out of the cursor's order");
    }
    if (region.isFull()) {
      endRegion(draft);
      if (draft.plan.endsWith(draft.regionsBegun)) {
        end(draft);
      } else {
        revisePlan(draft);
      }
    }
  }

  private Draft begin(Kind kind) {
    PackingCursor.Plan plan = cursor.takeBegun();
    Draft draft =
        new Draft(
            plan,
            kind,
            Head.sealOf(plan.name.id(), protection),
            spareContainers.isEmpty() ? new OpenContainer(targetBytes) : spareContainers.pop());
    drafts.put(kind, draft);
    return draft;
  }

  private void revisePlan(Draft draft) {
    draft.plan.regionLimit =
        regionLimit(draft.bytes.regionsWhenFull(lastStoredBytes), draft.regionsBegun);
  }

  private void planNewContainers() {
    cursor.firstRegionLimit = regionLimit(Math.ceilDiv(targetBytes, lastStoredBytes), 0);
  }

  private int regionLimit(int whenFull, int packed) {
    int ahead = Math.max(LEAST_REGIONS_AHEAD, targetBytes / Head.TARGET_RAW_BYTES);
    return Math.min(whenFull, Math.min(packed + ahead, Head.MAX_REGIONS));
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

  /** Makes every chunk that was added durable. The cursor must not be ahead. */
  public void flush() {
    cursor.endAll();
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
      revisePlan(draft);
      planNewContainers();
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
    if (draft.bytes.targetBytes() == targetBytes) {
      spareContainers.push(draft.bytes);
    }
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
