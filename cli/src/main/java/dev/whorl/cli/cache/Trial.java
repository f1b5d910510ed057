package dev.whorl.cli.cache;

import dev.whorl.flashcache.CacheSimulator;

/** One policy at one size. */
record Trial(String policy, int blocks, CacheSimulator simulator) {}
