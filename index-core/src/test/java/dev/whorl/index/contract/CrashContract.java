package dev.whorl.index.contract;

import dev.whorl.device.io.Disk;
import dev.whorl.device.testing.CrashingDisk;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Timeout;

/**
 * The tests of a store on the {@link CrashingDisk}, for stores whose I/O all goes through a {@link
 * Disk}.
 */
@Timeout(value = 5, unit = TimeUnit.MINUTES, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
public abstract class CrashContract
    implements PowerLossContract,
        RecoveryContract,
        FullDiskContract,
        ScaleContract,
        ForgeryContract {}
