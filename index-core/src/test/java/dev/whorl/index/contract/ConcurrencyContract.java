package dev.whorl.index.contract;

import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Timeout;

/** The tests of a store under many threads, with work in the background. */
@Timeout(value = 3, unit = TimeUnit.MINUTES, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
public abstract class ConcurrencyContract
    implements LinearizabilityContract,
        BlockedDeviceContract,
        BackgroundFailureContract,
        GroupCommitContract {}
