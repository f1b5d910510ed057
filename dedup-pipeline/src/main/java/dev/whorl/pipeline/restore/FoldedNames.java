package dev.whorl.pipeline.restore;

import dev.whorl.pipeline.RawPath;
import dev.whorl.pipeline.fs.Folder;
import dev.whorl.pipeline.fs.SystemException;
import dev.whorl.pipeline.fs.Trail;
import java.nio.charset.StandardCharsets;
import java.text.Normalizer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Keeps two entries from becoming one file, in a folder whose file system may take different names
 * for the same: by case, by Unicode form, or by rules of its own. The first entry keeps the file.
 *
 * <p>The file system is the judge. A name that leads to a file, although the folder did not list it
 * and this restore did not make it, is another spelling of some other name. The {@linkplain #key
 * key} only tells whether that other name is one of the restore's.
 */
final class FoldedNames {
  /** Gives something the name that was claimed. */
  interface Step {
    void run() throws SystemException;
  }

  /**
   * A name that this restore has taken.
   *
   * @param isExact whether the folder's entry is known to have no other name's spelling
   */
  private record Claim(RawPath name, boolean isExact) {}

  /** Accents, invisible characters, and the dots and blanks that Windows drops from an end. */
  private static final Pattern IGNORED = Pattern.compile("[\\p{M}\\p{Cf}]|(?<![. ])[. ]++\\z");

  private final Folder folder;
  private final Tally tally;
  private final boolean isNew;

  /** What the folder held when it was opened; null if it cannot be listed. */
  private final @Nullable Set<RawPath> listed;

  private final Map<String, List<Claim>> claims = new HashMap<>();

  FoldedNames(Folder folder, boolean isNew, Tally tally) {
    this.folder = folder;
    this.isNew = isNew;
    this.tally = tally;
    listed = isNew ? Set.of() : list(folder);
  }

  /**
   * Runs {@code step} with the name to itself. Returns false instead, and reports a problem, if the
   * name leads to another entry's file. A name may be claimed again.
   */
  synchronized boolean claim(byte[] bytes, Trail trail, Step step) throws SystemException {
    RawPath name = RawPath.of(bytes);
    List<Claim> similar = claims.computeIfAbsent(key(bytes), _ -> new ArrayList<>(1));
    if (similar.stream().anyMatch(claim -> claim.name.equals(name))) {
      step.run();
      return true;
    }
    boolean isFree = folder.statusIfPresent(bytes) == null;
    boolean isListed = listed == null || listed.contains(name);
    if (!isFree) {
      for (Claim other : similar) {
        if (!isListed || !other.isExact) {
          return refuse(trail, other.name.toString());
        }
      }
      if (isNew) {
        return refuse(trail, "another name in its folder");
      }
      if (!isListed) {
        tally.warn(
            "the target takes " + trail + " for an existing file whose name is spelled otherwise");
      }
    }
    step.run();
    similar.add(new Claim(name, isFree || isListed));
    return true;
  }

  private boolean refuse(Trail trail, String other) {
    tally.unwritable(
        "restore",
        trail,
        "the target does not tell its name from " + other + ", so restore it to another folder");
    return false;
  }

  /** Equal for names that any common file system folds into one, and for some more. */
  private static String key(byte[] name) {
    String decoded = new String(name, StandardCharsets.UTF_8);
    if (decoded.indexOf(0xfffd) >= 0) {
      // Otherwise all names of one length in a legacy code page would share a key.
      decoded = new String(name, StandardCharsets.ISO_8859_1);
    }
    String text = Normalizer.normalize(decoded, Normalizer.Form.NFKD);
    return IGNORED.matcher(text).replaceAll("").toLowerCase(Locale.ROOT).toUpperCase(Locale.ROOT);
  }

  private static @Nullable Set<RawPath> list(Folder folder) {
    Set<RawPath> all = new HashSet<>();
    try (Folder again = folder.reopen()) {
      for (List<byte[]> names = again.moreNames(); !names.isEmpty(); names = again.moreNames()) {
        names.forEach(name -> all.add(RawPath.of(name)));
      }
      return all;
    } catch (SystemException _) {
      // A folder that cannot be listed may still take files.
      return null;
    }
  }
}
