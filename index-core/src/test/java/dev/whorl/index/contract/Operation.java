package dev.whorl.index.contract;

/**
 * One call on one key. Every call of an index returns the value that it found, so a read, an
 * insert, an overwrite and a removal all have this form.
 *
 * @param before the value that the call found
 * @param after the value that it left
 * @param start a tick of the history's clock before the call
 * @param end a tick after its result
 */
record Operation(long id, long before, long after, long start, long end) {}
