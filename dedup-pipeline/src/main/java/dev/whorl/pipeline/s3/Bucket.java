package dev.whorl.pipeline.s3;

import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.stream.Collectors;

/**
 * A location of the form {@code s3://bucket/prefix}.
 *
 * @param prefix empty, or ending in a slash
 */
public record Bucket(String name, String prefix) {
  private static final String SCHEME = "s3://";

  /** A key has at most 1,024 bytes, and ours add up to 150. */
  private static final int MAX_PREFIX_BYTES = 800;

  /** Whether a location is meant as an address, and not as a folder. */
  public static boolean isAddress(String location) {
    return location.matches("(?is)s3:.*|[a-z][a-z0-9+.-]*://.*");
  }

  /**
   * Throws an {@link IllegalArgumentException} that does not quote the location, which may hold a
   * secret.
   */
  public static Bucket parse(String location) {
    if (!location.regionMatches(true, 0, SCHEME, 0, SCHEME.length())) {
      throw new IllegalArgumentException(
          "a repository is a folder or s3://BUCKET/PREFIX; name a server of your own in AWS_ENDPOINT_URL");
    }
    List<String> parts = List.of(location.substring(SCHEME.length()).split("/", -1));
    if (!parts.getFirst().matches("[A-Za-z0-9][A-Za-z0-9._-]{1,254}")) {
      throw new IllegalArgumentException(
          "s3:// must be followed by a bucket's name; keys go in AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, and a server in AWS_ENDPOINT_URL");
    }
    String prefix =
        parts.stream()
            .skip(1)
            .filter(part -> !part.isEmpty())
            .map(part -> part + "/")
            .collect(Collectors.joining());
    if (parts.contains(".")
        || parts.contains("..")
        || prefix.chars().anyMatch(Character::isISOControl)
        || !StandardCharsets.UTF_8.newEncoder().canEncode(prefix)
        || prefix.getBytes(StandardCharsets.UTF_8).length > MAX_PREFIX_BYTES) {
      throw new IllegalArgumentException(
          "the prefix in a bucket must be text of at most "
              + MAX_PREFIX_BYTES
              + " bytes, without . or .. as a part");
    }
    return new Bucket(parts.getFirst(), prefix);
  }

  String describe(String file) {
    String whole = SCHEME + name + "/" + prefix + file;
    return file.isEmpty() ? whole.substring(0, whole.length() - 1) : whole;
  }
}
