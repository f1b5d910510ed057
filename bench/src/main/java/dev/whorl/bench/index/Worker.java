package dev.whorl.bench.index;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.whorl.bench.adapter.IndexSubject;
import dev.whorl.bench.adapter.Release;
import dev.whorl.bench.result.Role;
import dev.whorl.bench.run.Checkout;
import java.io.BufferedReader;
import java.io.Closeable;
import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A JVM for one subject, so that no other subject's code, garbage or compiler profile is in it. It
 * answers in marked lines of JSON; whatever else it prints goes to standard error.
 */
public final class Worker implements Closeable {
  private static final ObjectMapper JSON = new ObjectMapper();
  private static final String MARK = "answer ";

  enum Task {
    TRIAL,
    SERVER_TRIAL,
    BATCH_WITHOUT_IO_URING,
    BYTES_WRITTEN,
    INSERT_UNTIL_KILLED,
    RECOVER
  }

  private final String subject;
  private final Process process;
  private final BufferedReader output;

  private Worker(String subject, Process process) {
    this.subject = subject;
    this.process = process;
    this.output = process.inputReader(StandardCharsets.UTF_8);
  }

  /** Takes a task, a job, and the number of keys that a killed worker had synced. */
  public static void main(String[] arguments) throws IOException {
    Job job = JSON.readValue(arguments[1], Job.class);
    try {
      Task task = Task.valueOf(arguments[0]);
      switch (task) {
        case INSERT_UNTIL_KILLED -> Crash.insertUntilKilled(job, Worker::answer);
        case RECOVER -> Crash.recover(job, Long.parseLong(arguments[2]), Worker::answer);
        default -> runHere(job, task, Worker::answer);
      }
    } catch (IOException | RuntimeException e) {
      System.err.println(e);
      // A peer's threads could keep the JVM alive.
      System.exit(1);
    }
    System.exit(0);
  }

  /** Does a task that answers in figures, in this JVM. */
  static void runHere(Job job, Task task, Consumer<Figure> figures) throws IOException {
    switch (task) {
      case TRIAL -> Trial.run(job, figures);
      case SERVER_TRIAL -> ServerTrial.run(job, figures);
      case BATCH_WITHOUT_IO_URING -> ServerTrial.batchWithoutIoUring(job, figures);
      case BYTES_WRITTEN -> BytesWritten.measure(job, figures);
      default -> throw new IllegalArgumentException(task + " gives no figures");
    }
  }

  private static void answer(Object value) {
    try {
      System.out.println(MARK + JSON.writeValueAsString(value));
    } catch (JsonProcessingException e) {
      throw new UncheckedIOException(e);
    }
  }

  static Worker start(Job job, Task task, long synced) throws IOException {
    List<String> command = new ArrayList<>();
    command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    command.add("@" + Checkout.root().resolve("bench/jvm.options"));
    if (task == Task.BATCH_WITHOUT_IO_URING) {
      command.add("-Dwhorl.io_uring=false");
    }
    if (task != Task.INSERT_UNTIL_KILLED && task != Task.RECOVER) {
      // A heap that is all resident from the start adds nothing to the subject's footprint.
      command.addAll(List.of("-Xms1g", "-Xmx1g", "-XX:+AlwaysPreTouch", "-Djmh.ignoreLock=true"));
    }
    for (String property : List.of("whorl.root", "whorl.bench.data")) {
      String value = System.getProperty(property);
      if (value != null) {
        command.add("-D" + property + "=" + value);
      }
    }
    command.addAll(List.of("-cp", classPath(job), Worker.class.getName()));
    command.addAll(List.of(task.name(), JSON.writeValueAsString(job), String.valueOf(synced)));
    return new Worker(
        job.subject(),
        new ProcessBuilder(command).redirectError(ProcessBuilder.Redirect.INHERIT).start());
  }

  private static String classPath(Job job) throws IOException {
    String current = System.getProperty("java.class.path");
    if (IndexSubject.named(job.subject()).role() != Role.RELEASE) {
      return current;
    }
    return Release.replaceIn(Stream.of(current.split(File.pathSeparator)).map(Path::of).toList())
        .stream()
        .map(Path::toString)
        .collect(Collectors.joining(File.pathSeparator));
  }

  /** Does a task that answers in figures, in a JVM of its own. */
  static void run(Job job, Task task, Consumer<Figure> figures) throws IOException {
    try (Worker worker = start(job, task, 0)) {
      for (Figure next = worker.next(Figure.class);
          next != null;
          next = worker.next(Figure.class)) {
        figures.accept(next);
      }
    }
  }

  <T> T require(Class<T> type) throws IOException {
    T answer = next(type);
    if (answer == null) {
      throw new IOException(subject + " ended without an answer");
    }
    return answer;
  }

  /** The next answer, or null once the JVM has ended well. */
  private <T> @Nullable T next(Class<T> type) throws IOException {
    for (String line = output.readLine(); line != null; line = output.readLine()) {
      if (line.startsWith(MARK)) {
        return JSON.readValue(line.substring(MARK.length()), type);
      }
      System.err.println(line);
    }
    int status = process.onExit().join().exitValue();
    if (status != 0) {
      throw new IOException(subject + " failed with status " + status + ": see above");
    }
    return null;
  }

  /** Sends SIGKILL if the JVM still runs, and waits until it is gone. */
  @Override
  public void close() throws IOException {
    process.destroyForcibly().onExit().join();
    output.close();
  }
}
