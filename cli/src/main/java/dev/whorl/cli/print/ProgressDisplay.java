package dev.whorl.cli.print;

import dev.whorl.pipeline.Progress;
import dev.whorl.pipeline.ProgressListener;
import java.io.PrintStream;
import me.tongfei.progressbar.DelegatingProgressBarConsumer;
import me.tongfei.progressbar.ProgressBar;
import me.tongfei.progressbar.ProgressBarStyle;

/**
 * A progress bar on the last line of the terminal, with messages scrolling above it. It leaves
 * nothing behind.
 */
final class ProgressDisplay implements ProgressListener {
  private static final String CLEAR_LINE = "\r\033[K";

  private final PrintStream err;
  private final ProgressBar bar;
  private final Thread eraseOnInterrupt = new Thread(this::erase);
  private boolean erased;

  ProgressDisplay(String task, PrintStream err, int columns) {
    this.err = err;
    bar =
        ProgressBar.builder()
            .setTaskName(task)
            .setInitialMax(-1)
            .setStyle(ProgressBarStyle.ASCII)
            .setUnit(" MiB", 1 << 20)
            .showSpeed()
            .continuousUpdate()
            .setUpdateIntervalMillis(200)
            .setConsumer(new DelegatingProgressBarConsumer(this::draw, columns - 1))
            .build();
    Runtime.getRuntime().addShutdownHook(eraseOnInterrupt);
  }

  @Override
  public void onProgress(Progress progress) {
    progress.totalBytes().ifPresent(total -> bar.maxHint(Math.max(total, progress.bytes())));
    advance(progress.bytes());
  }

  void advance(long bytes) {
    bar.stepTo(bytes);
  }

  synchronized void printAbove(String message) {
    err.println(CLEAR_LINE + message);
  }

  void close() {
    bar.close();
    erase();
    try {
      Runtime.getRuntime().removeShutdownHook(eraseOnInterrupt);
    } catch (IllegalStateException _) {
      // Ctrl-C came just now, and the hook has nothing left to do.
    }
  }

  private synchronized void draw(String line) {
    if (!erased) {
      err.print("\r" + line + "\033[K");
    }
  }

  private synchronized void erase() {
    if (!erased) {
      erased = true;
      err.print(CLEAR_LINE);
    }
  }
}
