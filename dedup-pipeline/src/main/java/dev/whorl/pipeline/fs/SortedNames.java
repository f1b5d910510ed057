package dev.whorl.pipeline.fs;

import dev.whorl.pipeline.FileType;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The names in a folder, in the order of their bytes and in bounded memory. A folder whose names do
 * not fit the budget is read several times, each pass keeping the smallest that are still to come.
 */
public final class SortedNames {
  /** Enough for half a million names of 20 bytes in one pass. */
  private static final long BUDGET_BYTES = 32 << 20;

  private static final int OVERHEAD_BYTES = 44;

  // The offsets in struct linux_dirent64.
  private static final int RECORD_LENGTH = 16;
  private static final int TYPE = 18;
  private static final int NAME = 19;

  private final Folder folder;
  private final long budgetBytes;
  private List<Name> pass = new ArrayList<>();
  private int next;
  private @Nullable Name last;

  /** The greatest name that this pass takes, or null if it takes all that are left. */
  private @Nullable Name limit;

  /** Reads a folder that was just opened, and that the caller closes. */
  public SortedNames(Folder folder) throws SystemException {
    this(folder, BUDGET_BYTES);
  }

  SortedNames(Folder folder, long budgetBytes) throws SystemException {
    this.folder = folder;
    this.budgetBytes = budgetBytes;
    readPass();
  }

  /** The next name, or null after the last. */
  public @Nullable Name next() throws SystemException {
    while (true) {
      while (next < pass.size()) {
        Name name = pass.get(next++);
        // A folder that changes while it is read can give a name twice.
        if (last == null || name.compareTo(last) > 0) {
          last = name;
          return name;
        }
      }
      if (limit == null) {
        return null;
      }
      Caller.current().checked(Call.LSEEK, folder.number, 0, 0, 0, 0);
      readPass();
    }
  }

  private void readPass() throws SystemException {
    pass = new ArrayList<>();
    next = 0;
    limit = null;
    long heldBytes = 0;
    Caller caller = Caller.current();
    ByteBuffer records = caller.transfer();
    long end;
    while ((end =
            caller.checked(
                Call.GETDENTS, folder.number, caller.transferAddress(), records.capacity(), 0, 0))
        > 0) {
      for (int at = 0; at < end; at += records.getChar(at + RECORD_LENGTH)) {
        Name name =
            new Name(Caller.terminated(records, at + NAME), Status.type(records.get(at + TYPE)));
        if (belongsToPass(name)) {
          pass.add(name);
          heldBytes += name.bytes.length + OVERHEAD_BYTES;
          if (heldBytes > budgetBytes) {
            heldBytes = dropGreatest();
          }
        }
      }
    }
    Collections.sort(pass);
  }

  private boolean belongsToPass(Name name) {
    return !Names.isDot(name.bytes)
        && !Names.isDotDot(name.bytes)
        && (last == null || name.compareTo(last) > 0)
        && (limit == null || name.compareTo(limit) <= 0);
  }

  /** Leaves a quarter of the names to a later pass, and returns the size of the rest. */
  private long dropGreatest() {
    Collections.sort(pass);
    pass.subList(pass.size() - pass.size() / 4, pass.size()).clear();
    limit = pass.getLast();
    return pass.stream().mapToLong(name -> name.bytes.length + OVERHEAD_BYTES).sum();
  }

  /** A name, with its type if the file system tells that. */
  public static final class Name implements Comparable<Name> {
    private final byte[] bytes;
    private final @Nullable FileType type;

    private Name(byte[] bytes, @Nullable FileType type) {
      this.bytes = bytes;
      this.type = type;
    }

    public byte[] bytes() {
      return bytes;
    }

    public @Nullable FileType type() {
      return type;
    }

    @Override
    public int compareTo(Name other) {
      return Arrays.compareUnsigned(bytes, other.bytes);
    }
  }
}
