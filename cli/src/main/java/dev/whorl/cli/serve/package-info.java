/** What the commands that serve a block device share. */
@NullMarked
package dev.whorl.cli.serve;

import org.jspecify.annotations.NullMarked;
