/** What a store supplies to the engine: how the log and the table meet one kind of device. */
@NullMarked
package dev.whorl.index.store;

import org.jspecify.annotations.NullMarked;
