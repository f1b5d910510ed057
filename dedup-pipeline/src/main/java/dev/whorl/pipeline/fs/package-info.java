/**
 * The user's files, through Linux system calls. Each call takes one name, as bytes, relative to an
 * open folder, so the locale and the length of the whole path play no part, and no link is followed
 * by accident.
 */
@NullMarked
package dev.whorl.pipeline.fs;

import org.jspecify.annotations.NullMarked;
