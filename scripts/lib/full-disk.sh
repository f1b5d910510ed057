# shellcheck shell=bash
# The full disks of scripts/kill-check. Source this after versions.sh.

mount_disk() {
  mkdir -p disk
  if [[ $1 == tmpfs ]]; then
    as_root mount -t tmpfs -o "size=80M,uid=$EUID" tmpfs disk
  else
    rm -f image && truncate --size 90M image
    mkfs.ext4 -q -b 4096 -m 0 -E "root_owner=$EUID:$(id -g)" image
    as_root mount -o loop image disk
  fi
}

unmount_disk() {
  ! mountpoint -q disk || as_root umount disk
}

free_bytes() {
  sync --file-system disk
  echo $(($(stat -f -c '%a * %S' disk)))
}

# Takes every byte that is left.
top_up() {
  local block
  for block in 1M 4K 4K; do
    dd if=/dev/zero of=disk/filler bs="$block" oflag=append conv=notrunc 2>/dev/null || true
    (($(free_bytes) > 0)) || return 0
  done
  fail "$(free_bytes) bytes are still free"
}

# Backs up a version that does not fit.
overflow() {
  local status=0
  check_out "$1"
  "${root:?}/whorl" backup -r disk/repo data &>overflow.log || status=$?
  [[ $status == 1 && $(<overflow.log) == *"no space left"* ]] ||
    fail "a backup that cannot fit exited with $status: $(<overflow.log)"
}

# prune_full MIB WHAT: a prune with no byte free gives back at least that much. Leaves its JSON in $pruned.
prune_full() {
  top_up
  pruned=$(must prune -r disk/repo)
  (($(free_bytes) >= $1 << 20)) || fail "prune left only $(free_bytes) bytes free: $pruned"
  echo "  prune freed $(($(free_bytes) >> 20)) MiB $2"
}

check_full_disk() {
  local first second half stored added
  local -x TMPDIR=${TMPDIR:-/tmp}
  if [[ ! -d versions/large ]]; then
    mkdir versions/large versions/huge
    head -c 40M /dev/urandom >versions/large/file
    head -c 60M /dev/urandom >versions/huge/file
    # Each container of versions 1 and 2 holds some of its files, and some others.
    cp -a versions/2 versions/half
    for half in versions/half/*; do
      ((${half##*/} % 4 < 2)) || rm "$half"
    done
  fi
  mount_disk "$1"
  if [[ $1 == ext4 ]]; then
    TMPDIR=$PWD/disk/tmp
    mkdir "$TMPDIR"
  fi
  echo "A full $1, with TMPDIR at $TMPDIR:"

  back_up disk/repo 1
  first=${snapshot:?}
  back_up disk/repo 2
  second=$snapshot
  head -c $(($(free_bytes) - (30 << 20))) /dev/zero >disk/filler
  stored=$(du -sb disk/repo/containers | cut -f 1)
  overflow large
  stored=$(($(du -sb disk/repo/containers | cut -f 1) - stored))
  top_up
  verify disk/repo "$first" "$second"
  echo "  a backup ran out of space, and every snapshot restores with no byte free"

  rm disk/filler
  back_up disk/repo large
  added=$(jq .bytesAdded <<<"${saved:?}")
  ((stored > 16 << 20 && added + stored < 41 << 20)) || fail "the failed backup stored $stored bytes of 40 MiB, and the next added $added"
  echo "  the next backup reused $((stored >> 20)) MiB of it, and added $((added >> 20)) MiB"

  overflow huge
  top_up
  must forget -r disk/repo "$snapshot" >/dev/null
  prune_full 40 "after a forget, both with no byte free"

  back_up disk/repo half
  half=$snapshot
  top_up
  must forget -r disk/repo --keep-last 1 >/dev/null
  must prune -r disk/repo --max-unused unlimited >/dev/null
  prune_full 10 "when every container was partly live"
  [[ $(jq '.containersDeleted == 0 and .containersRepacked > 0' <<<"$pruned") == true ]] ||
    fail "not every container was partly live: $pruned"
  verify disk/repo "$half"
  must check -r disk/repo --read-data >/dev/null
  unmount_disk
}
