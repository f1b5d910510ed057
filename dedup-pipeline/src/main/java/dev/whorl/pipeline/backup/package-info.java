/**
 * Makes a snapshot. One thread walks and reads the files and never waits for their fingerprints:
 * entries queue until their content is done, and go into the listings in the order of the walk.
 */
@NullMarked
package dev.whorl.pipeline.backup;

import org.jspecify.annotations.NullMarked;
