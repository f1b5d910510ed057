/** Result files turned into one HTML page, Markdown tables, and charts drawn by JFreeChart. */
@NullMarked
package dev.whorl.bench.report;

import org.jspecify.annotations.NullMarked;
