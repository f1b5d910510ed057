package dev.whorl.pipeline.backup;

import dev.whorl.device.StorageException;
import dev.whorl.pipeline.FileListener;
import dev.whorl.pipeline.FileType;
import dev.whorl.pipeline.fs.AttributeReader;
import dev.whorl.pipeline.fs.Folder;
import dev.whorl.pipeline.fs.OpenFile;
import dev.whorl.pipeline.fs.Status;
import dev.whorl.pipeline.fs.Trail;
import dev.whorl.pipeline.tree.Attribute;
import dev.whorl.pipeline.tree.Entry;
import dev.whorl.pipeline.write.ContentWriter;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Queues an entry for each file of a walk: the parent snapshot's if that still fits, or else a new
 * one.
 */
final class FileSaver implements SourceWalk.Visitor {
  private final ContentWriter writer;
  private final EntryQueue entries;
  private final SourceReader reader;
  private final SpecialSources special;
  private final ChangeCheck check;
  private final ParentWalk parent;
  private final ReadAhead ahead;
  private final Tally tally;

  FileSaver(
      ContentWriter writer,
      EntryQueue entries,
      SourceReader reader,
      SpecialSources special,
      ChangeCheck check,
      ParentWalk parent,
      ReadAhead ahead,
      Tally tally) {
    this.writer = writer;
    this.entries = entries;
    this.reader = reader;
    this.special = special;
    this.check = check;
    this.parent = parent;
    this.ahead = ahead;
    this.tally = tally;
  }

  @Override
  public void enter(Site site, Status status, @Nullable AttributeReader source) {
    parent.enter(site);
    List<Attribute> attributes =
        source == null ? List.of() : reader.attributes(source, site.trail()).orElse(List.of());
    ahead.add(EntryQueue.weigh(attributes), () -> entries.enter(site.name(), status, attributes));
  }

  @Override
  public void leave() {
    parent.leave();
    ahead.add(0, entries::leave);
  }

  @Override
  public void leaf(Folder folder, Site site, FileType type) {
    Entry earlier = parent.find(site);
    ahead.add(
        folder,
        site.name(),
        type,
        earlier,
        (held, fetched) -> {
          try {
            if (fetched == null || !saveFetched(held, site, earlier, fetched)) {
              save(held, site, type, earlier);
            }
          } catch (IOException e) {
            tally.unreadable(site.trail(), String.valueOf(e.getMessage()));
          }
        });
  }

  @Override
  public void excluded(Trail trail) {
    ahead.add(0, () -> tally.add(trail, FileListener.Verdict.EXCLUDED, 0));
  }

  @Override
  public void unreadable(Trail trail, String reason) {
    ahead.add(0, () -> tally.unreadable(trail, reason));
  }

  /** Whether a file with the same status as this entry has the same content. */
  static boolean mayBeReused(Entry earlier) {
    return earlier.type() == FileType.FILE
        && !earlier.status().changed().equals(Settling.UNSETTLED);
  }

  private boolean saveFetched(Folder folder, Site site, @Nullable Entry earlier, Fetched fetched)
      throws IOException {
    if (fetched instanceof Fetched.Whole whole) {
      entries.add(site.name(), reader.take(whole));
      tally.add(site.trail(), verdict(earlier), 0);
      return true;
    }
    return earlier != null && reuse(folder, site, earlier, fetched.status());
  }

  private void save(Folder folder, Site site, FileType type, @Nullable Entry earlier)
      throws IOException {
    ReadFile data = type == FileType.FILE ? null : special.read(folder, site, type);
    if (data != null) {
      entries.add(site.name(), data);
      tally.add(site.trail(), verdict(earlier), 0);
      return;
    }
    switch (type) {
      case FILE -> {
        if (earlier == null
            || !mayBeReused(earlier)
            || !reuse(folder, site, earlier, folder.statusOf(site.name()))) {
          saveFile(folder, site, earlier);
        }
      }
      case SYMLINK, FIFO, CHARACTER_DEVICE, BLOCK_DEVICE -> saveSpecial(folder, site, earlier);
      case SOCKET, FOLDER -> {
        // A socket is nothing without the process that listens on it.
      }
    }
  }

  private boolean reuse(Folder folder, Site site, Entry earlier, Status status) {
    if (!check.isUnchanged(status, earlier.status())) {
      return false;
    }
    try {
      if (!earlier.contents().stream().allMatch(writer::holds)) {
        return false;
      }
    } catch (StorageException _) {
      // An old recipe that cannot be read must not stand in the way of a new backup.
      return false;
    }
    // Changing an attribute changes the ctime, so with the same one the earlier ones are right.
    Optional<List<Attribute>> attributes =
        status.isUnchangedSince(earlier.status())
            ? Optional.of(earlier.attributes())
            : reader.attributes(AttributeReader.of(folder, site.name()), site.trail());
    entries.add(
        Entry.file(
                site.name(),
                ChangeCheck.ofReused(status, earlier.status()),
                earlier.content(),
                earlier.holes())
            .withAttributes(attributes.orElse(earlier.attributes())));
    tally.add(site.trail(), FileListener.Verdict.UNCHANGED, status.size());
    return true;
  }

  private void saveFile(Folder folder, Site site, @Nullable Entry earlier) throws IOException {
    try (OpenFile file = folder.openFile(site.name())) {
      OpenFile.Footprint opened = file.footprint();
      Status status = opened.status();
      if (status.type() == FileType.FILE) {
        entries.add(site.name(), reader.read(file, opened, site.trail()));
        tally.add(site.trail(), verdict(earlier), 0);
      } else if (status.type() != FileType.FOLDER
          && folder.statusOf(site.name()).isSameFile(status)) {
        // A listing shows the type of what lies under a mount, such as /dev/null bound over a file.
        save(folder, site, status.type(), earlier);
      } else {
        throw replaced();
      }
    }
  }

  private void saveSpecial(Folder folder, Site site, @Nullable Entry earlier) throws IOException {
    byte[] name = site.name();
    Status status = folder.statusOf(name);
    Entry entry =
        switch (status.type()) {
          case SYMLINK -> Entry.link(name, status, folder.readLink(name));
          case FIFO, CHARACTER_DEVICE, BLOCK_DEVICE -> Entry.node(name, status);
          case FILE, FOLDER, SOCKET -> throw replaced();
        };
    entries.add(
        entry.withAttributes(
            reader.attributes(AttributeReader.of(folder, name), site.trail()).orElse(List.of())));
    tally.add(
        site.trail(),
        earlier != null && check.isUnchanged(status, earlier.status())
            ? FileListener.Verdict.UNCHANGED
            : verdict(earlier),
        0);
  }

  private static FileListener.Verdict verdict(@Nullable Entry earlier) {
    return earlier == null || earlier.type() == FileType.FOLDER
        ? FileListener.Verdict.NEW
        : FileListener.Verdict.CHANGED;
  }

  private static IOException replaced() {
    return new IOException("it was replaced by another kind of file");
  }
}
