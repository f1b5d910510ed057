package dev.whorl.index.contract;

import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Timeout;

/** The tests of readers, copies, repairs and statistics that the optional stores pass too. */
@Timeout(value = 3, unit = TimeUnit.MINUTES, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
public abstract class AnyStoreOperationsContract
    implements ReaderContract,
        LiveReaderContract,
        HotCopyContract,
        RepairContract,
        StatisticsContract {}
