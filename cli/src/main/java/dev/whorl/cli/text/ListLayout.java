package dev.whorl.cli.text;

/**
 * How the lines of a list end, judged by its first bytes.
 *
 * @param hasLineFeed whether any line ends in LF. Only if none does is a lone CR a line break.
 * @param hasBareLineFeed whether any ends in LF with no CR before it
 * @param returns how many CRs before an LF belong to the line break. It is more than one where
 *     every line has more, as after converting a file to CRLF twice.
 */
record ListLayout(boolean hasLineFeed, boolean hasBareLineFeed, int returns) {
  static ListLayout of(byte[] bytes, int length) {
    int lines = 0;
    int fewest = Integer.MAX_VALUE;
    int run = 0;
    for (int at = 0; at < length; at++) {
      if (bytes[at] == '\n') {
        lines++;
        fewest = Math.min(fewest, run);
      }
      run = bytes[at] == '\r' ? run + 1 : 0;
    }
    return new ListLayout(lines > 0, fewest == 0, lines > 1 ? Math.max(1, fewest) : 1);
  }
}
