# shellcheck shell=bash
# Helpers for the scripts that set up devices.

PATH=$PATH:/usr/sbin:/sbin

fail() {
  echo "${0##*/}: $*" >&2
  exit 1
}

# Runs a command as root.
as_root() {
  if ((EUID == 0)); then "$@"; else sudo "$@"; fi
}

# Installs those of the named Debian packages that are missing.
need_packages() {
  local package missing=()
  for package; do
    [[ $(dpkg-query -Wf '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] || missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  echo "Installing ${missing[*]}" >&2
  { as_root apt-get update -qq &&
    as_root env DEBIAN_FRONTEND=noninteractive apt-get install -qqy --no-install-recommends "${missing[@]}"; } \
    </dev/null >&2 || fail "cannot install ${missing[*]}. This script needs Debian and root, or sudo."
}

# Runs a command that a signal to this script ends at once, and returns its status. Bash would put
# off its traps until a command in the foreground had finished.
run_interruptibly() {
  local status=0
  "$@" <&0 &
  running=$!
  wait "$running" || status=$?
  running=
  return "$status"
}

# Calls the named function however the script ends, after the command of run_interruptibly has.
on_exit() {
  clean_up=$1 running=
  trap 'trap "" HUP INT TERM; set +e; [[ -z $running ]] || { kill "$running"; wait "$running"; }; "$clean_up"' EXIT
  trap 'exit 129' HUP
  trap 'exit 130' INT
  trap 'exit 143' TERM
}
