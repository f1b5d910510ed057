/** The one place that decodes the text files which users supply. */
@NullMarked
package dev.whorl.cli.text;

import org.jspecify.annotations.NullMarked;
