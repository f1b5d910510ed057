package dev.whorl.nbd;

import dev.whorl.device.BlockDevice;
import dev.whorl.device.DiskFullException;
import dev.whorl.device.StorageException;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.net.ProtocolException;
import java.nio.ByteBuffer;
import java.util.function.Consumer;

/** Carries out a connection's requests on the device, and answers them. */
final class Commands {
  /** What is left of a request once all of it has been received. */
  interface Rest {
    void run() throws IOException;
  }

  private static final int MAX_EXTENTS = 1024;

  /** NBD_STATE_HOLE and NBD_STATE_ZERO. */
  private static final int HOLE = 3;

  private final BlockDevice device;
  private final Wire wire;
  private final Replies replies;
  private final boolean allocation;
  private final Consumer<String> problems;

  /** A client that retries would otherwise flood the log. */
  private volatile String lastProblem = "";

  Commands(BlockDevice device, Wire wire, Handshake.Terms terms, Consumer<String> problems) {
    this.device = device;
    this.wire = wire;
    this.problems = problems;
    replies = new Replies(wire, terms.structured());
    allocation = terms.allocation();
  }

  /** Takes a request's data off the wire, if it has any. */
  Rest receive(Request request, Buffer buffer) throws IOException {
    int fault = request.fault(device.size(), allocation);
    if (fault != 0 || (request.length() == 0 && request.type() != Request.FLUSH)) {
      wire.skip(request.type() == Request.WRITE ? request.length() : 0);
      return () -> replies.finish(request, fault);
    }
    return switch (request.type()) {
      case Request.READ -> () -> read(request, buffer);
      case Request.WRITE -> write(request, buffer);
      case Request.TRIM -> change(request, () -> device.trim(request.offset(), request.length()));
      case Request.WRITE_ZEROES -> change(request, () -> zero(request, buffer));
      case Request.BLOCK_STATUS -> () -> status(request, buffer);
      default -> () -> replies.finish(request, attempt(device::flush));
    };
  }

  private void read(Request request, Buffer buffer) throws IOException {
    if (replies.areStructured() || request.length() <= Buffer.MAX_BYTES) {
      readPieces(request, buffer);
    } else {
      synchronized (replies) {
        readPieces(request, buffer);
      }
    }
  }

  private void readPieces(Request request, Buffer buffer) throws IOException {
    for (long done = 0; done < request.length(); done += Buffer.MAX_BYTES) {
      ByteBuffer piece = buffer.piece(request.length() - done);
      long position = request.offset() + done;
      int error = attempt(() -> device.read(position, piece));
      if (error != 0 && done > 0 && !replies.areStructured()) {
        throw new ProtocolException("a read failed in the middle of a simple reply");
      }
      if (error != 0) {
        replies.finish(request, error);
        return;
      }
      replies.data(request, done, piece.rewind());
    }
  }

  /** All pieces but the last are written as they arrive. */
  private Rest write(Request request, Buffer buffer) throws IOException {
    for (long done = 0; ; ) {
      ByteBuffer piece = buffer.piece(request.length() - done);
      wire.receive(piece);
      long position = request.offset() + done;
      Runnable write = () -> device.write(position, piece.rewind());
      done += piece.limit();
      if (done == request.length()) {
        return change(request, write);
      }
      int error = attempt(write);
      if (error != 0) {
        wire.skip(request.length() - done);
        return () -> replies.finish(request, error);
      }
    }
  }

  private void zero(Request request, Buffer buffer) {
    if (!request.has(Request.FLAG_NO_HOLE)) {
      device.zero(request.offset(), request.length());
      return;
    }
    MemorySegment.ofBuffer(buffer.piece(request.length())).fill((byte) 0);
    for (long done = 0; done < request.length(); done += Buffer.MAX_BYTES) {
      device.write(request.offset() + done, buffer.piece(request.length() - done));
    }
  }

  private Rest change(Request request, Runnable change) {
    return () -> {
      int error = attempt(change);
      boolean flushes = error == 0 && request.has(Request.FLAG_FUA);
      replies.finish(request, flushes ? attempt(device::flush) : error);
    };
  }

  private void status(Request request, Buffer buffer) throws IOException {
    ByteBuffer descriptors = buffer.piece(request.has(Request.FLAG_REQ_ONE) ? 8 : 8 * MAX_EXTENTS);
    int error = attempt(() -> describe(request, descriptors));
    if (error == 0) {
      replies.status(request, descriptors.flip());
    } else {
      replies.finish(request, error);
    }
  }

  private void describe(Request request, ByteBuffer descriptors) {
    for (long done = 0; done < request.length() && descriptors.hasRemaining(); ) {
      BlockDevice.Extent extent = device.extent(request.offset() + done, request.length() - done);
      descriptors.putInt((int) extent.length()).putInt(extent.hole() ? HOLE : 0);
      done += extent.length();
    }
  }

  /** Returns the error for the client, or 0. */
  private int attempt(Runnable call) {
    try {
      call.run();
      return 0;
    } catch (RuntimeException e) {
      String problem =
          e instanceof StorageException ? String.valueOf(e.getMessage()) : e.toString();
      if (!problem.equals(lastProblem)) {
        lastProblem = problem;
        problems.accept(problem);
      }
      return e instanceof DiskFullException ? Replies.ENOSPC : Replies.EIO;
    }
  }
}
