package dev.whorl.pipeline.fs;

import java.io.ByteArrayOutputStream;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/** Reads the extended attributes of one file. For a file that has none, that is one system call. */
public final class AttributeReader {
  private static final int ENOSYS = 38;

  /** The kernel allocates as much as it is offered, so the first try is small. */
  private static final int USUAL_BYTES = 1 << 10;

  /** The kernel's limit on a value, and on all names together. */
  private static final int MAX_BYTES = 64 << 10;

  private final Descriptor descriptor;
  private final byte @Nullable [] path;

  private AttributeReader(Descriptor descriptor, byte @Nullable [] path) {
    this.descriptor = descriptor;
    this.path = path;
  }

  /** For a file or a folder that is open for reading. */
  public static AttributeReader of(Descriptor open) {
    return new AttributeReader(open, null);
  }

  /** For something in a folder, which is neither opened nor, if it is a link, followed. */
  public static AttributeReader of(Folder parent, byte[] name) {
    ByteArrayOutputStream path = new ByteArrayOutputStream();
    path.writeBytes(Linux.throughProc(parent).getBytes(StandardCharsets.US_ASCII));
    path.write('/');
    path.writeBytes(name);
    return new AttributeReader(parent, path.toByteArray());
  }

  /** The names, each once and in the order of their bytes. */
  public Collection<byte[]> names() throws SystemException {
    Caller caller = Caller.current();
    long length = list(caller, USUAL_BYTES);
    length = length == -SystemException.ERANGE ? list(caller, MAX_BYTES) : length;
    if (length == 0
        || length == -SystemException.EOPNOTSUPP
        || length == -ENOSYS
        || length == -SystemException.ENODATA) {
      return List.of();
    }
    caller.transfer().put((int) Caller.check(length), (byte) 0);
    Set<byte[]> names = new TreeSet<>(Arrays::compareUnsigned);
    for (int at = 0; at < length; ) {
      byte[] name = Caller.terminated(caller.transfer(), at);
      if (name.length > 0) {
        names.add(name);
      }
      at += name.length + 1;
    }
    return names;
  }

  /** The value, or null if the attribute is gone, or is one that the file system only lists. */
  public byte @Nullable [] value(byte[] name) throws SystemException {
    Caller caller = Caller.current();
    long length = get(caller, name, USUAL_BYTES);
    length = length == -SystemException.ERANGE ? get(caller, name, MAX_BYTES) : length;
    if (length == -SystemException.ENODATA || length == -SystemException.EOPNOTSUPP) {
      return null;
    }
    byte[] value = new byte[(int) Caller.check(length)];
    caller.transfer().get(0, value);
    return value;
  }

  private long list(Caller caller, int room) throws SystemException {
    return caller.call(
        path == null ? Call.FLISTXATTR : Call.LLISTXATTR,
        subject(caller),
        caller.transferAddress(),
        room,
        0,
        0);
  }

  private long get(Caller caller, byte[] name, int room) throws SystemException {
    return caller.call(
        path == null ? Call.FGETXATTR : Call.LGETXATTR,
        subject(caller),
        caller.secondName(name),
        caller.transferAddress(),
        room,
        0);
  }

  private long subject(Caller caller) throws SystemException {
    return path == null ? descriptor.number : caller.name(path);
  }
}
