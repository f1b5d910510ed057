package dev.whorl.pipeline.lease;

import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * The name of a lease's file, which is empty so that a full disk has room for it.
 *
 * <pre>
 * leases/ID.KIND.MACHINE.BOOT.VIEW.PID.START    the lease; KIND is "data" or "keys"
 * leases/ID.beat                                rewritten while its owner lives
 * leases/ID.seen                                the retired containers that its owner does not rely on
 * </pre>
 */
record LeaseName(String id, boolean forKeys, Owner owner) {
  static final String BEAT = ".beat";
  static final String SEEN = ".seen";

  private static final Pattern FORM =
      Pattern.compile(
          "([0-9a-f]{32})\\.(data|keys)\\.(\\w+)\\.(\\w+)\\.(\\w+)\\.(\\d{1,18})\\.(\\d{1,18})");

  static @Nullable LeaseName parse(String name) {
    Matcher parts = FORM.matcher(name);
    if (!parts.matches()) {
      return null;
    }
    Owner owner =
        new Owner(
            parts.group(3),
            parts.group(4),
            parts.group(5),
            Long.parseLong(parts.group(6)),
            Long.parseLong(parts.group(7)));
    return new LeaseName(parts.group(1), parts.group(2).equals("keys"), owner);
  }

  String name() {
    return String.join(
        ".",
        id,
        forKeys ? "keys" : "data",
        owner.machine(),
        owner.boot(),
        owner.view(),
        Long.toString(owner.pid()),
        Long.toString(owner.startTicks()));
  }

  String file() {
    return Lease.FOLDER + "/" + name();
  }

  String file(String suffix) {
    return Lease.FOLDER + "/" + id + suffix;
  }
}
