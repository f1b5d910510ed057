# shellcheck shell=bash
# Source this to get a JDK 25 or newer: it exports JAVA_HOME and puts that JDK first on PATH, or
# says how to get one and exits. It also defines whorl_maven. It starts no JVM, so it is cheap.

whorl_jdk_is_suitable() {
  local line
  [[ -x $1/bin/javac && -r $1/release ]] || return 1
  while IFS= read -r line; do
    if [[ $line =~ ^JAVA_VERSION=\"([0-9]+) ]]; then
      ((BASH_REMATCH[1] >= 25))
      return
    fi
  done <"$1/release"
  return 1
}

# Tries JAVA_HOME, then the JDK on PATH, then the places where installers put one.
whorl_find_jdk() {
  local home on_path=
  whorl_jdk_is_suitable "${JAVA_HOME:-/nonexistent}" && return
  if hash javac 2>/dev/null; then
    on_path=$(readlink -f "${BASH_CMDS[javac]}")
  fi
  for home in "${on_path%/bin/javac}" {/usr/lib/jvm,/usr/lib64/jvm,/usr/java,/opt,/opt/java}/* \
    "${HOME:-}"/{.sdkman/candidates/java,.jdks,.asdf/installs/java,.local/share/mise/installs/java}/*; do
    if [[ -n $home ]] && whorl_jdk_is_suitable "$home"; then
      JAVA_HOME=$home
      return
    fi
  done
  return 1
}

# Runs Maven in batch mode on that JDK, without the warnings that Maven's own libraries draw from it.
whorl_maven() {
  if ! hash mvn 2>/dev/null; then
    echo "whorl: building needs Maven 3.8 or newer, and mvn is not on PATH." >&2
    echo "Install it (apt-get install maven, dnf install maven) or see https://maven.apache.org/install.html" >&2
    return 1
  fi
  MAVEN_OPTS="--enable-native-access=ALL-UNNAMED --sun-misc-unsafe-memory-access=allow ${MAVEN_OPTS:-}" \
    mvn --batch-mode --no-transfer-progress "$@" </dev/null
}

if ! whorl_find_jdk; then
  echo "whorl: found no JDK 25 or newer in JAVA_HOME, on PATH or under /usr/lib/jvm." >&2
  echo "Install openjdk-25-jdk-headless, or unpack one from https://adoptium.net and set JAVA_HOME to it." >&2
  exit 1
fi
export JAVA_HOME PATH=$JAVA_HOME/bin:$PATH
