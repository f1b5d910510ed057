package dev.whorl.index.engine;

import dev.whorl.device.DamagedException;
import dev.whorl.device.NewerFormatException;
import dev.whorl.device.StorageException;
import dev.whorl.device.io.Failures;
import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.IndexOptions;
import dev.whorl.index.IndexRepair;
import dev.whorl.index.Layout;
import dev.whorl.index.Store;
import dev.whorl.index.checkpoint.RebuildNeeded;
import dev.whorl.index.checkpoint.StateReader;
import dev.whorl.index.log.Commit;
import dev.whorl.index.log.DeadRecords;
import dev.whorl.index.log.LogIdentity;
import dev.whorl.index.log.LogLayout;
import dev.whorl.index.log.LogSalvage;
import dev.whorl.index.log.LogScanner.RecordVisitor;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * Replaces a damaged log with one made of its sound records. They are replayed by key into a new
 * index, since with a tombstone missing, positions alone would leave a key with two live entries.
 * Nothing of the old index changes until the new log is whole.
 */
final class Repair {
  private record Result(long fingerprints, long lost, List<String> warnings)
      implements IndexRepair {}

  /** What a sound checkpoint says of its log. */
  private record Witness(long generation, CheckpointHead head) {}

  private final Opening opening;
  private final IndexFiles files;
  private final IndexOptions options;
  private final Driver driver;
  private final List<String> warnings = new ArrayList<>();

  Repair(Opening opening, IndexOptions options, Driver driver) {
    this.opening = opening;
    this.files = opening.files;
    this.options = options;
    this.driver = driver;
  }

  IndexRepair run() {
    long lost = salvage();
    if (lost > 0) {
      warnings.add(
          lost
              + (lost == 1 ? " record" : " records")
              + " of the log could not be read. The fingerprints that they added are gone");
    }
    if (!warnings.isEmpty()) {
      warnings.add(
          "a lost removal brings its fingerprint back, and a lost change the value before it");
    }
    try (Index index = opening.open(null, driver)) {
      warnings.addAll(index.check());
      return new Result(index.size(), lost, List.copyOf(warnings));
    }
  }

  private long salvage() {
    List<Witness> witnesses =
        Stream.of(false, true).flatMap(alternate -> witness(alternate).stream()).toList();
    LogSalvage.Slots slots = LogSalvage.readSlots(files.disk(), files.log());
    Commit commit = slots.commit();
    if (commit == null) {
      return witnesses.stream()
          .flatMap(witness -> salvageWithoutCommit(witness).stream())
          .findFirst()
          .orElseThrow(
              () ->
                  new DamagedException(
                      files.log().toString(),
                      "both its commit records are lost, and no checkpoint leads to a sound block,"
                          + " so it cannot be repaired"));
    }
    LogIdentity identity = commit.identity();
    Shapes.check(files.directory(), identity, options);
    long known =
        witnesses.stream()
            .filter(witness -> witness.generation == identity.generation())
            .mapToLong(witness -> witness.head.knownRecords())
            .max()
            .orElse(0);
    try (LogSalvage log = new LogSalvage(files.disk(), files.log(), identity, commit, known)) {
      DeadRecords dead = new DeadRecords();
      long lost = log.scan(deadFinder(identity.layout(), dead));
      if (slots.unreadable() || known > commit.records()) {
        warnings.add(
            "the last commit of the log was missing or unreadable, so its last changes may be lost without being counted");
      } else if (lost == 0) {
        return 0;
      }
      return replace(
          log,
          identity,
          dead,
          options
              .withStore(identity.store())
              .withLayout(identity.fast() ? Layout.FAST : Layout.COMPACT));
    }
  }

  /** Returns the number of lost records, or nothing if the checkpoint unlocks no block. */
  private Optional<Long> salvageWithoutCommit(Witness witness) {
    if (witness.head.keyBytes() < 16) {
      return Optional.empty();
    }
    LogIdentity identity =
        new LogIdentity(
            Store.AUTO,
            witness.head.keyBytes(),
            0,
            witness.generation,
            witness.head.payloadBytes(),
            false,
            false);
    Shapes.checkRecords(files.directory(), identity, options);
    try (LogSalvage log =
        new LogSalvage(files.disk(), files.log(), identity, null, witness.head.knownRecords())) {
      DeadRecords dead = new DeadRecords();
      RecordVisitor deadFinder = deadFinder(identity.layout(), dead);
      boolean[] any = {false};
      var _ =
          log.scan(
              (position, records, offset) -> {
                any[0] = true;
                deadFinder.visit(position, records, offset);
              });
      if (!any[0]) {
        return Optional.empty();
      }
      long lost = replace(log, identity, dead, options);
      warnings.add(
          "both commit records of the log were damaged, so its last changes may be lost without being counted");
      if (options.store() == Store.AUTO) {
        warnings.add("only they named the store, which has been chosen anew for the device");
      }
      return Optional.of(lost);
    }
  }

  private Optional<Witness> witness(boolean alternate) {
    try (StateReader in =
        StateReader.open(files.disk(), files.checkpoint(alternate), CheckpointHead.FRAME)) {
      return Optional.of(new Witness(in.generation(), CheckpointHead.peek(in)));
    } catch (NewerFormatException e) {
      throw e;
    } catch (StorageException e) {
      if (files.disk().exists(files.checkpoint(alternate))) {
        Failures.requireDamage(e);
      }
      return Optional.empty();
    } catch (RebuildNeeded _) {
      return Optional.empty();
    }
  }

  private static RecordVisitor deadFinder(LogLayout layout, DeadRecords dead) {
    return (position, records, offset) -> {
      long value = layout.value(records, offset);
      if (value < 0 && ~value < position) {
        dead.kill(position, ~value);
      }
    };
  }

  /**
   * Returns the number of records that this reading lost: a failing device may differ each time.
   */
  private long replace(LogSalvage log, LogIdentity identity, DeadRecords dead, IndexOptions base) {
    IndexFiles scratch = files.unfinishedRepair();
    IndexOptions shaped =
        base.withFingerprintBytes(identity.keyBytes()).withTableDirectory(scratch.directory());
    files.deleteUnfinishedRepair();
    try {
      long lost;
      try (FingerprintIndex fresh =
          Engine.open(
              files.disk(),
              scratch.directory(),
              identity.payloadBytes() == 0
                  ? shaped
                  : shaped.withPayloadBytes(identity.payloadBytes()),
              null,
              driver)) {
        lost = replay(log, identity, dead, fresh);
      }
      files.disk().rename(scratch.log(), files.log());
      files.disk().syncDirectory(files.directory());
      files.deleteDerived(false);
      files.deleteDerived(true);
      return lost;
    } finally {
      files.deleteUnfinishedRepair();
    }
  }

  private static long replay(
      LogSalvage log, LogIdentity identity, DeadRecords dead, FingerprintIndex into) {
    LogLayout layout = identity.layout();
    byte[] key = new byte[identity.keyBytes()];
    byte[] payload = new byte[identity.payloadBytes()];
    return log.scan(
        (position, records, offset) -> {
          long value = layout.value(records, offset);
          MemorySegment.copy(records, ValueLayout.JAVA_BYTE, offset, key, 0, key.length);
          if (value < 0) {
            into.remove(key);
          } else if (!dead.contains(position)) {
            layout.copyPayload(records, offset, payload);
            into.put(key, value, payload);
          }
        });
  }
}
