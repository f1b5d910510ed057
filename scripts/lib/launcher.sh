# shellcheck shell=bash
# The build behind ./whorl. Source this after java.sh, with $root set to the checkout.
#
# Each build gets a folder of its own under target/whorl, laid out as the package is. The link
# "current" is switched to it when it is whole, so a running command never sees its jars change.

whorl_builds=${root:?}/target/whorl

# Whether no source is newer than the current build. A deletion shows in its folder's time.
whorl_is_built() {
  local module sources=("$root/pom.xml" "$root/scripts/lib/launcher.sh" "$root/pmindex/optional-stores.options")
  [[ -e $whorl_builds/current/started ]] || return 1
  for module in "$root"/*/src/main; do
    [[ $module == "$root"/@(bench|examples)/src/main ]] || sources+=("$module" "${module%/src/main}/pom.xml")
  done
  [[ -z $(find "${sources[@]}" -newer "$whorl_builds/current/started" -print -quit) ]]
}

# Unpacks zstd's native library, which would otherwise need room in the temporary folder on every run.
whorl_unpack_zstd() (
  local machine
  mkdir "$1/unpacked" && cd "$1/unpacked" || exit 1
  jar -xf "$1"/lib/zstd-jni-*.jar linux/amd64/ linux/aarch64/ || exit 1
  for machine in x86_64 aarch64; do
    install -Dm644 linux/"${machine/x86_64/amd64}"/*.so "$1/lib/native/$machine/libzstd-jni.so" || exit 1
  done
  rm -rf "$1/unpacked"
)

whorl_build() (
  mkdir -p "$whorl_builds" && exec 9>"$whorl_builds/lock" || exit 1
  if ! flock --nonblock 9; then
    echo "whorl: waiting for another build to finish"
    flock 9
  fi
  whorl_is_built && exit 0

  echo "whorl: building, which happens once and after a source change"
  cd "$root" || exit 1
  export LC_ALL=C.UTF-8
  local old build jars=cli/target/launcher
  build=$whorl_builds/build-$EPOCHSECONDS-$$
  mkdir "$build" && touch "$build/started" && rm -rf $jars/dependency $jars/*.jar || exit 1
  if ! MAVEN_OPTS="-XX:+UseSerialGC -XX:TieredStopAtLevel=1 ${MAVEN_OPTS:-}" \
    whorl_maven --quiet -Dquick -Plauncher --projects cli --also-make package >"$build/maven.log" 2>&1; then
    cat "$build/maven.log"
    rm -rf "$build"
    echo "whorl: the build failed"
    exit 1
  fi
  mv $jars/dependency "$build/lib" && mv $jars/whorl-cli-*.jar "$build/lib" || exit 1
  whorl_unpack_zstd "$build" || exit 1
  cp -r cli/src/main/sh/* "$build" && cp pmindex/optional-stores.options "$build/libexec" || exit 1
  # The command works without recorded classes, so a failure here is no error.
  "$build/libexec/record-classes" >"$build/recording.log" 2>&1 || true
  ln -sfn "${build##*/}" "$whorl_builds/next" && mv -T "$whorl_builds/next" "$whorl_builds/current" || exit 1

  for old in "$whorl_builds"/build-*; do
    [[ $old == "$build" ]] || flock --nonblock "$old" rm -rf "$old" || true
  done
) </dev/null >&2
