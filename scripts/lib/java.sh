# shellcheck shell=bash
# Source this to get a JDK 25 or newer: it exports JAVA_HOME and puts that JDK first on PATH, or
# says how to get one and exits. It also defines whorl_maven. It starts no JVM, so it is cheap.

# shellcheck source=cli/src/main/sh/libexec/find-java.sh
source "${BASH_SOURCE[0]%/*}/../../cli/src/main/sh/libexec/find-java.sh"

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

if ! whorl_find_java javac; then
  echo "whorl: found no JDK 25 or newer in JAVA_HOME, on PATH or under /usr/lib/jvm." >&2
  echo "Install openjdk-25-jdk-headless, or unpack one from https://adoptium.net and set JAVA_HOME to it." >&2
  exit 1
fi
export JAVA_HOME PATH=$JAVA_HOME/bin:$PATH
