/**
 * The fingerprint index with its three stores. It has no classes of its own. Requiring it, instead
 * of {@code dev.whorl.index}, also brings the stores into an image that {@code jlink} makes.
 */
module dev.whorl.index.all {
  requires transitive dev.whorl.index;
  requires dev.whorl.pmindex;
  requires dev.whorl.ssdindex;
  requires dev.whorl.hddindex;
}
