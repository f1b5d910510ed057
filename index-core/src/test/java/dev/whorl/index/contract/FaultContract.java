package dev.whorl.index.contract;

import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Timeout;

/** The tests of a store whose files are copied, cut, damaged or out of space. */
@Timeout(value = 3, unit = TimeUnit.MINUTES, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
public abstract class FaultContract
    implements CopyContract,
        NoSpaceContract,
        CutFileContract,
        BadBlockContract,
        KilledReleaseContract,
        CursorContract,
        FootprintContract {}
