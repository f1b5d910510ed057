package dev.whorl.cli.text;

import java.io.IOException;
import java.io.InputStream;

/** A stream that reads arrays, and a single byte as an array of one. */
public abstract class BulkInput extends InputStream {
  @Override
  public final int read() throws IOException {
    byte[] one = new byte[1];
    return read(one, 0, 1) < 0 ? -1 : one[0] & 0xff;
  }

  @Override
  public abstract int read(byte[] into, int offset, int length) throws IOException;
}
