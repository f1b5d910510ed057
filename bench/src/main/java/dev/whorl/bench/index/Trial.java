package dev.whorl.bench.index;

import dev.whorl.bench.adapter.IndexSubject;
import dev.whorl.bench.adapter.IndexUnderTest;
import dev.whorl.bench.adapter.Setup;
import java.io.IOException;
import java.nio.file.Path;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.State;

/** The JMH parameters that all workloads share. {@link IndexPart} sets every one. */
@State(Scope.Benchmark)
public class Trial {
  @Param("")
  public String subject = "";

  @Param("")
  public String directory = "";

  @Param("0")
  public long keys;

  @Param("0")
  public long memoryBytes;

  @Param("false")
  public boolean direct;

  @Param("1")
  public int threads;

  IndexUnderTest open(long capacity) throws IOException {
    return IndexSubject.named(subject)
        .open(new Setup(Path.of(directory), capacity, memoryBytes, direct));
  }
}
