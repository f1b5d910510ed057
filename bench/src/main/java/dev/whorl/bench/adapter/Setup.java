package dev.whorl.bench.adapter;

import java.nio.file.Path;

/**
 * What every subject is told when it opens.
 *
 * @param directory an existing folder, empty or filled by the same subject
 * @param keys the most keys that it will hold; Whorl alone makes no use of this
 * @param memoryBytes the budget for caches, filters and buffers; mapped files are outside it
 * @param direct whether to bypass the page cache, so that the budget is all the memory there is
 */
public record Setup(Path directory, long keys, long memoryBytes, boolean direct) {}
