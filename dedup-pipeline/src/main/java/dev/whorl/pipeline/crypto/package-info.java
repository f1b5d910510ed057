/**
 * What guards a repository's files: checksums in a plain one, and keys and encryption in an
 * encrypted one.
 */
@NullMarked
package dev.whorl.pipeline.crypto;

import org.jspecify.annotations.NullMarked;
