package dev.whorl.index.paged;

import dev.whorl.device.io.Frame;
import dev.whorl.index.checkpoint.RebuildNeeded;
import dev.whorl.index.checkpoint.StateReader;
import dev.whorl.index.checkpoint.StateWriter;
import dev.whorl.index.store.TableContext;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The runs of a table, their files, and their part of a checkpoint. A file goes when no run has it
 * and no checkpoint names it.
 */
final class RunSet implements AutoCloseable {
  private static final int VERSION_1_SEGMENT_PAGES = 256;

  private final TableContext context;
  private final Frame frame;
  private final Map<Long, RunFile> files = new HashMap<>();

  /** Files that only the last checkpoint still names. */
  private final List<RunFile> obsolete = new ArrayList<>();

  private List<Run> runs = List.of();

  /** The run that a memtable is being written to. Lookups do not need it yet. */
  private @Nullable Run flushing;

  private volatile long memoryBytes;
  private long pages;
  private List<Run> savedRuns = List.of();

  RunSet(TableContext context, Frame frame) {
    this.context = context;
    this.frame = frame;
  }

  List<Run> runs() {
    return runs;
  }

  @Nullable Run flushing() {
    return flushing;
  }

  /** The runs, with the one that is being flushed. */
  List<Run> all() {
    return Stream.concat(runs.stream(), Stream.ofNullable(flushing)).toList();
  }

  long pages() {
    return pages;
  }

  long memoryBytes() {
    return memoryBytes;
  }

  /** The file that the next segment of an output goes to. */
  RunFile fileFor(Run output) {
    if (!output.segments.isEmpty() && output.segments.getLast().file.isNew) {
      return output.segments.getLast().file;
    }
    RunFile file = RunFile.create(context, frame);
    files.put(file.number, file);
    return file;
  }

  void set(List<Run> nextRuns, @Nullable Run nextFlushing) {
    runs = nextRuns.stream().filter(run -> !run.isWhole() || !run.segments.isEmpty()).toList();
    flushing = nextFlushing;
    pages = runs.stream().mapToLong(Run::pages).sum();
    memoryBytes = segments().mapToLong(Segment::memoryBytes).sum();
  }

  private Stream<Segment> segments() {
    return all().stream().flatMap(run -> run.segments.stream());
  }

  /** Lets go of the files that no run has. */
  void dropUnusedFiles() {
    Set<RunFile> used = segments().map(segment -> segment.file).collect(Collectors.toSet());
    for (RunFile file : List.copyOf(files.values())) {
      if (!used.contains(file)) {
        files.remove(file.number);
        context.background().retire(file.file::close);
        if (file.named) {
          obsolete.add(file);
        } else {
          delete(file);
        }
      }
    }
  }

  private void delete(RunFile file) {
    context.background().retire(GradualDeletion.unlink(context.disk(), file.file.path()));
  }

  /** Whether enough space waits for a checkpoint to be worth one. */
  boolean isWasteful(int tolerablePages) {
    return obsolete.stream().mapToLong(file -> file.pages).sum() > tolerablePages + pages / 2;
  }

  void save(StateWriter out) {
    out.putLong(runs.size());
    for (Run run : runs) {
      out.putLong(run.fromHash);
      out.putLong(run.toHash);
      out.putLong(run.firstPosition);
      out.putLong(run.endPosition);
      out.putLong(run.segments.size());
      for (Segment segment : run.segments) {
        sync(segment.file);
        out.putLong(segment.file.number);
        segment.save(out);
      }
    }
  }

  private static void sync(RunFile file) {
    file.named = true;
    if (file.syncedPages < 0) {
      // While syncs still fail, a rebuild would only end here again.
      file.file.sync();
      throw new RebuildNeeded(file.file.path(), "could not be synced");
    }
    if (file.syncedPages < file.pages) {
      // A failed sync may drop pages, which a second one would not bring back.
      file.syncedPages = -1;
      file.file.sync();
      file.syncedPages = file.pages;
    }
  }

  /** Whether the runs are others than the last checkpoint's. */
  boolean hasChanged() {
    return !runs.equals(savedRuns) || flushing != null;
  }

  void saved() {
    savedRuns = runs;
    while (!obsolete.isEmpty()) {
      delete(obsolete.removeLast());
    }
  }

  void load(StateReader in) {
    List<Run> loaded = new ArrayList<>();
    for (int left = in.getCount(5 * Long.BYTES); left > 0; left--) {
      long fromHash = in.getLong(TablePage.HASH_LIMIT - 1);
      long toHash = in.getLong(TablePage.HASH_LIMIT);
      long firstPosition = in.getLong(context.log().count());
      long endPosition = in.getLong(context.log().count());
      List<Segment> segments = new ArrayList<>();
      for (int count = in.getCount(5 * Long.BYTES); count > 0; count--) {
        segments.add(Segment.load(in, open(in.getLong())));
      }
      Run run = new Run(segments, fromHash, toHash, firstPosition, endPosition);
      if (firstPosition > endPosition
          || toHash == 0
          || !mayFollow(loaded.isEmpty() ? null : loaded.getLast(), run)) {
        throw in.fault("leaves hashes without a run");
      }
      loaded.add(run);
    }
    if (!loaded.isEmpty() && loaded.getLast().toHash < TablePage.HASH_LIMIT) {
      throw in.fault("has a merge without inputs");
    }
    set(loaded, null);
  }

  /** An input follows its merge's output, or another input. */
  private static boolean mayFollow(@Nullable Run before, Run run) {
    boolean afterOutput = before != null && before.toHash < TablePage.HASH_LIMIT;
    return run.fromHash == 0
        ? !afterOutput
        : before != null
            && run.toHash == TablePage.HASH_LIMIT
            && run.fromHash == (afterOutput ? before.toHash : before.fromHash);
  }

  /** Loads a table of format 1 as one run. Its pages lie anywhere in one file. */
  void loadVersion1(StateReader in, PagedStore.Version1Table table) {
    RunFile file = open(table.file());
    List<Segment> segments = new ArrayList<>();
    for (int list = 0; list < table.pageLists(); list++) {
      for (int left = in.getCount(2 * Long.BYTES); left > 0; left -= VERSION_1_SEGMENT_PAGES) {
        long[] fences = new long[Math.min(left, VERSION_1_SEGMENT_PAGES)];
        long[] addresses = new long[fences.length];
        for (int page = 0; page < fences.length; page++) {
          fences[page] = in.getLong();
          addresses[page] = in.getLong();
        }
        segments.add(new Segment(file, fences, 0, 0, addresses).checked(in));
      }
    }
    set(List.of(new Run(segments, 0, TablePage.HASH_LIMIT, 0, context.log().count())), null);
  }

  private RunFile open(long number) {
    return files.computeIfAbsent(number, _ -> RunFile.open(context, frame, number));
  }

  /** Ends a load, and deletes the files that a crash left and the checkpoint does not name. */
  void loaded() {
    savedRuns = runs;
    Set<String> known = files.keySet().stream().map(RunFile::suffix).collect(Collectors.toSet());
    context.suffixes(RunFile.SUFFIXES).stream()
        .filter(suffix -> !known.contains(suffix))
        .forEach(suffix -> context.disk().delete(context.path(suffix)));
  }

  @Override
  public void close() {
    segments().map(segment -> segment.digest).filter(Objects::nonNull).forEach(Digest::close);
    files.values().forEach(file -> file.file.close());
  }
}
