# shellcheck shell=bash
# Versions of a small tree for scripts/kill-check, and the comparison of snapshots with them.
# All paths are relative to its scratch folder, and $root is the checkout.

# Runs a command that must succeed, and prints its JSON.
must() {
  local status=0 messages=messages.$BASHPID
  "${root:?}/whorl" "$@" --json 2>"$messages" || status=$?
  ((status == 0)) || fail "'whorl $*' exited with $status: $(<"$messages")"
  rm "$messages"
}

# Version 1 has 96 files of random bytes, 12 MiB in all. Version 2 replaces every second, and version 3 every third.
make_versions() {
  local version file
  mkdir -p versions/1 made-from
  for version in 1 2 3; do
    ((version == 1)) || cp -a "versions/$((version - 1))" "versions/$version"
    for ((file = 0; file < 96; file += version)); do
      head -c 128K /dev/urandom >"versions/$version/$((100 + file))"
    done
  done
}

# Makes the folder "data" equal to a version.
check_out() {
  rsync -aI --delete "versions/$1/" data
}

# back_up REPO VERSION: saves that version, and leaves the JSON in $saved and the id in $snapshot.
back_up() {
  check_out "$2"
  saved=$(must backup -r "$1" --init data)
  snapshot=$(jq -r .snapshot <<<"$saved")
  echo "$2" >"made-from/$snapshot"
}

# verify REPO NEEDED...: these snapshots are visible, and every visible one equals its source.
# One that back_up did not make is of what "data" holds now.
verify() {
  local repository=$1 visible id source differences
  shift
  # Asking the command would cost a start of the JVM and a derivation of the key.
  visible=$(find "$repository/snapshots" -regextype egrep -regex '.*/[0-9a-f]{64}' -printf '%f\n')
  for id; do
    [[ $visible == *"$id"* ]] || fail "snapshot $id is gone from $repository"
  done
  for id in $visible; do
    source=data
    [[ ! -e made-from/$id ]] || source=versions/$(<"made-from/$id")
    rm -rf restored
    must restore -r "$repository" "$id" --target restored >/dev/null
    differences=$(rsync -naci --delete "$source/" restored/data)
    [[ -z $differences ]] || fail "snapshot $id of $repository differs from $source: $differences"
  done
}
