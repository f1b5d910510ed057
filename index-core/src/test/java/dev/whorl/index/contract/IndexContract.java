package dev.whorl.index.contract;

import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Timeout;

/**
 * The tests of a store on the real disk. A subclass names the store, and overrides what it cannot
 * promise.
 */
@Timeout(value = 5, unit = TimeUnit.MINUTES, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
public abstract class IndexContract
    implements CallsContract,
        KeysContract,
        StreamsContract,
        PayloadContract,
        ReplaceContract,
        BatchContract,
        IterationContract,
        TiersContract,
        TierChoiceContract,
        ThreadsContract,
        CostsContract,
        OpeningContract,
        DamageContract {}
