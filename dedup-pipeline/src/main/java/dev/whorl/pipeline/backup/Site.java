package dev.whorl.pipeline.backup;

import dev.whorl.pipeline.RawPath;
import dev.whorl.pipeline.fs.Trail;
import org.jspecify.annotations.Nullable;

/**
 * Where a walk has come to.
 *
 * @param name in the snapshot; empty for its root
 * @param given the path, if this very file was given to the backup
 */
@SuppressWarnings("ArrayRecordComponent") // Sites are never compared.
record Site(byte[] name, Trail trail, @Nullable RawPath given) {}
