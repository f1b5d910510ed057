package dev.whorl.pipeline.backup;

import dev.whorl.pipeline.fs.BulkInput;
import dev.whorl.pipeline.report.Reporter;
import java.io.IOException;
import java.io.InputStream;

/** Reports the bytes that pass through as progress. */
public final class CountedInput extends BulkInput {
  private final InputStream in;
  private final Reporter reporter;

  public CountedInput(InputStream in, Reporter reporter) {
    this.in = in;
    this.reporter = reporter;
  }

  @Override
  public int read(byte[] into, int offset, int length) throws IOException {
    Reporter.checkInterrupt();
    int count = in.read(into, offset, length);
    reporter.advance(0, Math.max(0, count));
    return count;
  }
}
