package dev.whorl.volume.order;

import dev.whorl.volume.page.Header;
import dev.whorl.volume.page.Page;
import dev.whorl.volume.page.PageCache;
import dev.whorl.volume.page.VolumeFile;
import dev.whorl.volume.table.Tables;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Makes all changes so far durable, with each changed page written once. Thread-safe. */
public final class Committer {
  private record Commit(PageCache.Snapshot pages, Header header) {}

  private final Tables tables;
  private final VolumeFile file;

  /** One that failed, and must be completed before a later one may overtake it. */
  private @Nullable Commit unfinished;

  public Committer(Tables tables) {
    this.tables = tables;
    file = tables.file;
  }

  public synchronized void commit() {
    file.requireSound();
    if (unfinished != null) {
      write(unfinished);
    }
    Commit commit;
    synchronized (tables) {
      if (!tables.pages.hasChanges()) {
        return;
      }
      commit = new Commit(tables.pages.snapshot(), header(false));
    }
    write(commit);
  }

  /** Commits if too many pages have changed. */
  public void relieve() {
    boolean needed;
    synchronized (tables) {
      needed = tables.pages.needsCommit();
    }
    if (needed) {
      commit();
    }
  }

  private void write(Commit commit) {
    unfinished = commit;
    // Data was written before its count was set, so the first sync covers that too.
    writeCounts(commit.pages.early());
    if (commit.header.groups() > file.header().groups()) {
      writeHeader(commit.header);
    }
    writeMappings(commit.pages.late());
    unfinished = null;
    synchronized (tables) {
      tables.pages.written();
    }
  }

  private void writeCounts(List<Page> pages) {
    if (!pages.isEmpty()) {
      pages.forEach(file::write);
      file.sync();
    }
  }

  private void writeHeader(Header header) {
    file.write(header);
    file.sync();
  }

  private void writeMappings(List<Page> pages) {
    if (!pages.isEmpty()) {
      pages.forEach(file::write);
      file.sync();
    }
  }

  /** Records whether the next opening must collect. No change may be under way. */
  public synchronized void mark(boolean exact) {
    commit();
    writeHeader(header(exact));
  }

  private Header header(boolean exact) {
    synchronized (tables) {
      return file.header().withState(tables.counts.groups(), tables.counts.garbage, exact);
    }
  }
}
