#!/bin/busybox sh
# shellcheck shell=dash
# The only process of the guest of scripts/dax-check, which judges what it prints.
/bin/busybox --install -s /bin
export PATH=/bin
trap 'poweroff -f' EXIT
set -e

mount -t proc proc /proc
mount -t sysfs sysfs /sys
mount -t devtmpfs devtmpfs /dev
while read -r module; do
  insmod "/modules/$module" || true # Some are for processors that the guest does not have.
done </modules/order
for _ in $(seq 100); do
  [ -b /dev/pmem0 ] || sleep 0.1
done

share() {
  mkdir -p "$2"
  mount -t 9p -o trans=virtio,version=9p2000.L,ro,cache=loose,msize=512000 "$1" "$2"
}
share jdk /jdk
share conf "$JDK_CONF"
/bin/mke2fs -q -t ext4 -b 4096 /dev/pmem0
mount -t ext4 -o dax /dev/pmem0 /pmem

step() {
  local name="$1"
  shift
  echo
  echo "result $name $(/jdk/bin/java @/jvm.options -cp '/jars/*' dev.whorl.cli.Main "$@" --json)"
}

step calibrate calibrate /pmem
step replay index replay /pmem/index /trace
umount /pmem
mount -t ext4 -o dax /dev/pmem0 /pmem
step reopen index replay /pmem/index /trace
step check index check /pmem/index
# The same index without DAX shows that the store reports what it got.
umount /pmem
mount -t ext4 -o dax=never /dev/pmem0 /pmem
step without-dax index stats /pmem/index
