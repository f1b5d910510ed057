package dev.whorl.device.io;

import static java.lang.foreign.ValueLayout.JAVA_INT;

import java.lang.foreign.MemorySegment;

/**
 * Where the kernel has put the fields of an io_uring's two queues, as offsets into their shared
 * mapping. The constants are those of {@code linux/io_uring.h}.
 */
record RingLayout(
    int sqHead,
    int sqTail,
    int sqArray,
    int sqEntries,
    int cqHead,
    int cqTail,
    int cqes,
    int cqEntries) {
  // struct io_uring_params
  static final int PARAMS_BYTES = 120;
  static final int PARAMS_FLAGS = 8;
  static final int PARAMS_FEATURES = 20;
  private static final int PARAMS_SQ_OFF = 40;
  private static final int PARAMS_CQ_OFF = 80;

  // struct io_uring_sqe
  static final int SQE_BYTES = 64;
  static final int SQE_OPCODE = 0;
  static final int SQE_FD = 4;
  static final int SQE_OFF = 8;
  static final int SQE_ADDR = 16;
  static final int SQE_LEN = 24;
  static final int SQE_USER_DATA = 32;

  // struct io_uring_cqe
  static final int CQE_BYTES = 16;
  static final int CQE_USER_DATA = 0;
  static final int CQE_RES = 8;

  /** Reads the parameters that {@code io_uring_setup} has filled in. */
  static RingLayout of(MemorySegment params) {
    return new RingLayout(
        /* sqHead= */ params.get(JAVA_INT, PARAMS_SQ_OFF),
        /* sqTail= */ params.get(JAVA_INT, PARAMS_SQ_OFF + 4),
        /* sqArray= */ params.get(JAVA_INT, PARAMS_SQ_OFF + 24),
        /* sqEntries= */ params.get(JAVA_INT, 0),
        /* cqHead= */ params.get(JAVA_INT, PARAMS_CQ_OFF),
        /* cqTail= */ params.get(JAVA_INT, PARAMS_CQ_OFF + 4),
        /* cqes= */ params.get(JAVA_INT, PARAMS_CQ_OFF + 20),
        /* cqEntries= */ params.get(JAVA_INT, 4));
  }

  long queuesBytes() {
    return Math.max(
        sqArray + (long) sqEntries * Integer.BYTES, cqes + (long) cqEntries * CQE_BYTES);
  }

  long sqesBytes() {
    return (long) sqEntries * SQE_BYTES;
  }

  /** The offset of a submission in the mapping of the entries, by its running count. */
  long sqe(int count) {
    return (long) (count & (sqEntries - 1)) * SQE_BYTES;
  }

  /** The offset of a completion in the mapping of the queues, by its running count. */
  long cqe(int count) {
    return cqes + (long) (count & (cqEntries - 1)) * CQE_BYTES;
  }
}
