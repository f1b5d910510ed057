package dev.whorl.pipeline.store;

import dev.whorl.device.DamagedException;
import dev.whorl.pipeline.WrongPasswordException;
import dev.whorl.pipeline.crypto.Keyring;
import dev.whorl.pipeline.crypto.Password;
import dev.whorl.pipeline.storage.Twins;
import org.jspecify.annotations.Nullable;

/** Decides whether the password, or the lack of one, fits a repository. */
final class Unlocking {
  private Unlocking() {}

  /** The opened keys, or null for a repository that is rightly plain. */
  static @Nullable Keyring keyring(Site site, Twins twins, Config config, ContentOptions options) {
    Password password = options.password();
    if (config.isEncrypted()) {
      if (password == null) {
        throw new WrongPasswordException(
            "the repository at " + site.name() + " is encrypted, and no password was given");
      }
      return Keyring.unlock(twins, config.id(), password, options.passwordCost());
    }
    // A plain config may have been put in the place of an encrypted one, to have the next backup
    // written in the clear.
    if (!Keyring.ids(twins).isEmpty()) {
      throw new DamagedException(
          site.storage().describe(Config.NAME),
          "it says that nothing is encrypted, but the repository has keys");
    }
    if (password != null) {
      throw new WrongPasswordException(
          "a password was given, but the repository at " + site.name() + " is not encrypted");
    }
    return null;
  }
}
