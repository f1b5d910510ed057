package dev.whorl.cli.index;

import dev.whorl.index.IndexOptions;
import dev.whorl.index.Layout;
import dev.whorl.index.Store;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The options that choose how an index lies on its device. */
final class StoreOptions {
  @Option(
      names = "--store",
      paramLabel = "STORE",
      description = "One of ${COMPLETION-CANDIDATES}, in either case. Default: auto.")
  Store store = Store.AUTO;

  @Option(
      names = "--layout",
      paramLabel = "LAYOUT",
      description =
          "For the pm store: fast, or compact for half the space. Default: fast, or what the index has.")
  Layout layout = Layout.AUTO;

  @Mixin TableOption table = new TableOption();

  IndexOptions options() {
    return table.options().withStore(store).withLayout(layout);
  }
}
