/**
 * Takes a tar apart into the <em>bodies</em> of its members, end to end, and a <em>skeleton</em> of
 * all else; and weaves the two together again. Headers change with every release, and would spoil
 * the chunks around them. Only the splitter knows what a tar is: whatever it makes of its input,
 * weaving gives the same bytes back.
 */
@NullMarked
package dev.whorl.pipeline.tar;

import org.jspecify.annotations.NullMarked;
