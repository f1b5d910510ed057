# shellcheck shell=bash
# Makes and compares trees with the system's own tools, which share no code with Whorl.

JAVA="$JAVA_HOME/bin/java --enable-native-access=ALL-UNNAMED -XX:TieredStopAtLevel=1 -XX:-UsePerfData"
as=()

whorl() {
  # shellcheck disable=SC2086
  "${as[@]}" $JAVA -cp "$CLASSES" dev.whorl.cli.Main "$@"
}

# All that needs no privilege, in the new folder $1 and owned by $2.
odd_tree() (
  mkdir "$1" && cd "$1" || exit
  local name long
  long=$(printf %0200d 1)
  for name in $'not\xffutf8' $'new\nline' $'\xc3\xa9' $'e\xcc\x81' ' ' -- 'back\slash' \
    "$(printf %0255d 1)" "$long"$'\xfe' "$long"$'\xc3\xa9'; do
    echo "$name" >"./$name"
  done
  mkdir empty sticky read-only closed far acl acl/folder
  for name in setuid old attributes closed/first read-only/file acl/file acl/plain; do
    echo "$name" >$name
  done
  seq 300000 >large
  touch nothing
  truncate -s 5M hole sparse
  seq 3000 >>sparse
  truncate -s 9M sparse
  echo end >>sparse
  ln -s $'no\xfe//where/' dangling
  ln -s empty to-folder
  ln -s "/$long/$long"$'\xff' long-link
  mkfifo -m 640 pipe
  ln closed/first far/link
  ln "$long"$'\xfe' far/long
  ln -P dangling pipe large sparse far
  [[ -z ${2:-} ]] || chown -hR "$2" .

  setfattr -n user.empty attributes
  setfattr -n $'user.odd=%\xff' -v 0x000aff attributes
  setfattr -n user.note -v folder read-only
  setfacl -m u:1234:r,g:4321:rw attributes acl/file pipe
  setfacl -m u:1234:rx,d:u:1234:rwx,d:o::- acl
  chmod 444 attributes
  chmod 6755 setuid
  chmod 1777 sticky
  chmod 2750 far
  chmod 555 read-only
  chmod 500 closed
  touch -d '1960-01-02 03:04:05.123456789' old
  touch -d '2300-01-01 00:00:00.5' empty
  touch -h -d '2001-01-01 01:01:01.000000001' dangling
)

# Paths longer than PATH_MAX, with the first and the last name of hard links at their end.
deep_tree() (
  mkdir "$1" && cd "$1" || exit
  local top=$PWD
  echo shallow >+first
  for _ in $(seq 25); do
    mkdir "$(printf %0200d 1)" && cd "$(printf %0200d 1)" || exit
  done
  echo deep >file
  ln file "$top/last"
  ln "$top/+first" link
)

# What only root can make. For anyone else the folder stays empty.
privileged_tree() (
  mkdir "$1" && cd "$1" || exit
  ((EUID == 0)) || exit 0
  mknod character c 1 3
  mknod -m 660 block b 259 70000
  ln block second-block
  mkdir closed
  echo x | tee capable setuid closed/first >/dev/null
  ln closed/first through-closed
  ln -s capable link
  chown -h 4000000000:3000000 capable setuid link block closed
  setfattr -n user.note -v kept capable
  # cap_net_raw=ep
  setfattr -n security.capability -v 0x0100000200200000000000000000000000000000 capable
  setfattr -h -n trusted.note -v 1 link
  setfacl -m u:1234:r character
  chmod 6755 setuid
  chmod 0 closed
)

describe() (
  cd "$1" || exit
  find . -printf '%p %y %m %U:%G %T@ %n %l' \( -type f -printf ' %s' -o -true \) -printf '\n' | sort
  [[ ! -d deep ]] || PATH=/usr/bin:/bin find deep -type f -printf '%f %n ' -execdir cat {} \; | sort
)

# Prints nothing if two trees are alike. Rsync cannot reach the end of a deep tree.
differences() {
  rsync -naHAXci --numeric-ids --delete --exclude=/deep "$1/" "$2/"
  diff -a <(describe "$1") <(describe "$2") || true
}

# Sets $user to one that is not root, who can run whorl and write to the folder "home".
prepare_user() {
  mkdir home
  user=$EUID:$(id -g)
  ((EUID == 0)) || return 0
  user=65534:65534
  local entry entries copies=
  IFS=: read -ra entries <<<"$CLASSES"
  mkdir classes
  for entry in "${entries[@]}"; do
    [[ -e $entry ]] || continue
    copies+=${copies:+:}$PWD/classes/${#copies}
    cp -r "$entry" "${copies##*:}"
  done
  CLASSES=$copies
  chmod -R a+rX .
  chown "$user" home
}

as_user() (
  ((EUID != 0)) || as=(setpriv --reuid="${user%:*}" --regid="${user#*:}" --clear-groups)
  "$@"
)

# Runs a script whose mounts no other process sees, and which end with it.
with_own_mounts() {
  local options=(--mount)
  ((EUID == 0)) || options+=(--map-root-user)
  unshare "${options[@]}" bash -euo pipefail -c "source trees.sh; $1"
}
