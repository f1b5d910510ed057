package dev.whorl.index.contract;

import static dev.whorl.index.contract.Fingerprints.fill;
import static org.assertj.core.api.Assertions.assertThat;

import dev.whorl.device.DamagedException;
import dev.whorl.device.io.Disk;
import dev.whorl.device.testing.InMemory;
import dev.whorl.device.testing.OtherProcess;
import dev.whorl.device.testing.Seeds;
import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.engine.Driver;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Directories that were copied while their index was open. */
public interface CopyContract extends Subject {
  @Test
  default void copyingTheDirectoryKeepsItsLock(@TempDir(factory = InMemory.class) Path scratch)
      throws IOException {
    Path directory = scratch.resolve("index");
    try (FingerprintIndex index = open(Disk.local(), directory, Setups.SMALL, Driver.MANUAL)) {
      fill(index, 0, 1000);
      OtherProcess.copy(directory, scratch.resolve("copy"));
      assertThat(Directories.read(directory)).containsKey("lock");
      assertThat(OtherProcess.canLock(directory.resolve("lock"))).isFalse();
    }
    assertThat(OtherProcess.canLock(directory.resolve("lock"))).isTrue();
  }

  @Test
  default void filesOfDifferentMomentsAnswerForTheirLogOrAreRefused(
      @TempDir(factory = InMemory.class) Path scratch) throws IOException {
    SplittableRandom random = new SplittableRandom(Seeds.next("mixed moments"));
    List<Moment> moments = new ArrayList<>(List.of(Moment.empty()));
    Path directory = scratch.resolve("live");
    for (int session = 0; session < 2; session++) {
      try (FingerprintIndex index = open(Disk.local(), directory, Setups.SMALL, Driver.MANUAL)) {
        moments.add(moments.getLast().changed(index, directory, random, 18_000));
        if (session > 0) {
          index.compact();
        }
        moments.add(moments.getLast().changed(index, directory, random, 6000));
      }
    }
    assertMixes(moments.subList(1, moments.size()), random, scratch.resolve("mix"));
  }

  @Test
  default void filesOfACopyThatWentItsOwnWayAnswerForTheLogOrAreRefused(
      @TempDir(factory = InMemory.class) Path scratch) throws IOException {
    SplittableRandom random = new SplittableRandom(Seeds.next("mixed copies"));
    Path directory = scratch.resolve("live");
    Moment fork;
    try (FingerprintIndex index = open(Disk.local(), directory, Setups.SMALL, Driver.MANUAL)) {
      fork = Moment.empty().changed(index, directory, random, 15_000);
    }
    List<Moment> moments = new ArrayList<>(List.of(fork));
    for (int changes : new int[] {5000, 5000, 20_000}) {
      Directories.restore(directory, fork.files());
      Moment moment;
      try (FingerprintIndex index = open(Disk.local(), directory, Setups.SMALL, Driver.MANUAL)) {
        moment = fork.changed(index, directory, random, changes);
      }
      if (changes > 5000) {
        moments.add(moment);
      }
      moments.add(new Moment(Directories.read(directory), moment.values()));
    }
    assertMixes(moments, random, scratch.resolve("mix"));
  }

  /** Gives each log the derived files of each other moment: all of them, and a random choice. */
  private void assertMixes(List<Moment> moments, SplittableRandom random, Path directory)
      throws IOException {
    Files.createDirectories(directory);
    int opened = 0;
    for (Moment own : moments) {
      for (Moment other : moments) {
        Map<String, ByteBuffer> all = new TreeMap<>(other.files());
        all.put("log", own.files().get("log"));
        Map<String, ByteBuffer> some = new TreeMap<>(own.files());
        all.forEach(
            (name, bytes) -> {
              if (random.nextBoolean()) {
                some.put(name, bytes);
              }
            });
        for (Map<String, ByteBuffer> mix : all.equals(some) ? List.of(all) : List.of(all, some)) {
          Directories.restore(directory, mix);
          String what =
              "the log of moment "
                  + moments.indexOf(own)
                  + " with "
                  + mix.keySet().stream()
                      .filter(name -> !mix.get(name).equals(own.files().get(name)))
                      .toList()
                  + " of moment "
                  + moments.indexOf(other);
          opened += opensAs(own, directory, what) ? 1 : 0;
        }
      }
    }
    assertThat(opened).as("mixes that opened").isGreaterThan(2 * moments.size());
  }

  private boolean opensAs(Moment moment, Path directory, String what) {
    FingerprintIndex index;
    try {
      index = open(Disk.local(), directory, Setups.SMALL, Driver.MANUAL);
    } catch (DamagedException _) {
      return false;
    }
    try (index) {
      moment.assertMatches(index, what);
    }
    return true;
  }
}
