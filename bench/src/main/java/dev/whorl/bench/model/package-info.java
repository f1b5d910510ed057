/** Devices that we do not own: a disk that stores real bytes and charges virtual time for them. */
@NullMarked
package dev.whorl.bench.model;

import org.jspecify.annotations.NullMarked;
