# shellcheck shell=bash
# Finds a Java without starting one, so it is cheap.

whorl_java_is_suitable() {
  local line
  [[ -x $1/bin/$2 && -r $1/release ]] || return 1
  while IFS= read -r line; do
    if [[ $line =~ ^JAVA_VERSION=\"([0-9]+) ]]; then
      ((BASH_REMATCH[1] >= 25))
      return
    fi
  done <"$1/release"
  return 1
}

# Sets JAVA_HOME to a Java 25 or newer that has the program $1. Tries JAVA_HOME, then the one on
# PATH, then the places where installers put one.
whorl_find_java() {
  local home on_path=
  whorl_java_is_suitable "${JAVA_HOME:-/nonexistent}" "$1" && return
  if hash "$1" 2>/dev/null; then
    on_path=$(readlink -f "${BASH_CMDS[$1]}")
  fi
  for home in "${on_path%/bin/*}" {/usr/lib/jvm,/usr/lib64/jvm,/usr/java,/opt,/opt/java}/* \
    "${HOME:-}"/{.sdkman/candidates/java,.jdks,.asdf/installs/java,.local/share/mise/installs/java}/*; do
    if [[ -n $home ]] && whorl_java_is_suitable "$home" "$1"; then
      JAVA_HOME=$home
      return
    fi
  done
  return 1
}
