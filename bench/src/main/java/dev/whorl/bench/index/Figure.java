package dev.whorl.bench.index;

import dev.whorl.bench.result.Unit;

/** One measurement, on its way from the JVM that made it to the results. */
record Figure(String workload, int threads, Unit unit, double value) {}
