# shellcheck shell=bash
# The build behind ./whorl. Source this after java.sh, with $root set to the checkout.
#
# Each build gets a folder of its own under target/whorl, and the link "current" is switched to it
# when it is whole. So a running command never sees its jars change.

whorl_builds=${root:?}/target/whorl

whorl_jvm=(
  "$JAVA_HOME/bin/java" -XX:+UnlockDiagnosticVMOptions --enable-native-access=ALL-UNNAMED
  # The data lives off the heap, so a small heap and the serial collector keep the process small.
  -XX:+UseSerialGC -Xms24m -Xmn12m -XX:-UsePerfData
  # Page faults are a good part of a short run. Moving the cache of classes would touch all of it.
  -XX:+UseTransparentHugePages -XX:ArchiveRelocationMode=0
  # The compilers share the processors with the work. Deep inlining, and compiling all that the
  # training run used, cost them more than they save.
  -XX:FreqInlineSize=50 -XX:InlineSmallCode=500 -XX:-AOTReplayTraining -XX:CompileCommand=quiet
  "-XX:CompileCommand=dontinline,dev.whorl.pipeline."{catalog,chunk,container,content}".*::*"
  "-XX:CompileCommand=inline,dev.whorl.pipeline.crypto.Argon2Lane::mix"
  # The JVM's own messages must stay off standard output, and a cache or huge pages that it cannot
  # use are no news.
  -XX:+DisplayVMOutputToStderr -Xlog:disable "-Xlog:all=warning,aot*=off,cds*=off,pagesize*=off:stderr"
  "-Dpicocli.converters.excludes=java.(sql|time).*" -Dpicocli.disable.closures=true
)

# Only code from the optimizing compiler uses the processor's AES and SHA instructions, and a
# password is stretched before anything is warm. So these are compiled at their first calls, while
# the caller waits, and no slower caller gets its own copy.
for whorl_kernel in com.sun.crypto.provider.{GaloisCounterMode::implGCMCrypt,AESCrypt::encryptBlock} \
  sun.security.provider.{DigestBase::implCompressMultiBlock,SHA2::implCompress} \
  dev.whorl.pipeline.crypto.Argon2Lane::{permute,xor} jdk.internal.foreign.SegmentFactories::initNativeMemory; do
  whorl_jvm+=(
    "-XX:CompileCommand=CompileThresholdScaling,$whorl_kernel,0.002"
    "-XX:CompileCommand=BackgroundCompilation,$whorl_kernel,false"
    "-XX:CompileCommand=dontinline,$whorl_kernel"
  )
done

# Whether no source is newer than the current build. A deletion shows in its folder's time.
whorl_is_built() {
  local module sources=("$root/pom.xml" "$root/scripts/lib/launcher.sh")
  [[ -e $whorl_builds/current/started ]] || return 1
  for module in "$root"/*/src/main; do
    [[ $module == "$root/bench/src/main" ]] || sources+=("$module" "${module%/src/main}/pom.xml")
  done
  [[ -z $(find "${sources[@]}" -newer "$whorl_builds/current/started" -print -quit) ]]
}

# Whether the arguments ask for the llpl or chronicle store, or name an index that has one of them.
whorl_needs_optional_stores() {
  local word log start previous=
  for word in "$@" "${WHORL_REPOSITORY:-}"; do
    [[ $previous == --store ]] && word=--store=$word
    previous=$word
    [[ ${word,,} =~ ^--store=(llpl|chronicle)$ ]] && return
    [[ $word == -*=* ]] && word=${word#*=}
    for log in "$word/log" "$word/index/log"; do
      # The store's name follows the log's header.
      [[ -f $log && -r $log ]] && LC_ALL=C read -rN 32 start <"$log" &&
        [[ $start == WHRLILOG*LLPL* || $start == WHRLILOG*CHRONICLE* ]] && return
    done
  done
  return 1
}

# Whether the arguments name a bucket.
whorl_needs_s3() {
  local words="$* ${WHORL_REPOSITORY:-}"
  [[ ${words,,} == *s3://* ]]
}

# Makes the libraries of a build quick to start, and able to start on a full disk.
whorl_prepare_libraries() (
  local machine=${HOSTTYPE/x86_64/amd64} signed=("$1"/lib/bcprov-*.jar) old=("$1"/lib/picocli-*.jar)
  mkdir "$1/unpacked" && cd "$1/unpacked" || exit 1
  # zstd-jni would copy its library to the temporary folder on every run.
  jar -xf "$1"/lib/zstd-jni-*.jar "linux/$machine/" || exit 1
  [[ ! -d linux ]] || mv linux/*/*.so "$1/libzstd-jni.so" || exit 1
  # The JVM would verify this jar's signature on every run, and cache none of its classes.
  # Only a JCE provider needs one, and Whorl calls the classes directly.
  jar -xf "${signed[0]}" org/ META-INF/LICENSE.md && jar -c0Mf "${signed[0]}" org META-INF || exit 1
  jar -xf "${old[0]}" picocli/ && java -cp "$1/lib/*" dev.whorl.cli.OldClasses picocli &&
    jar -c0Mf "${old[0]}" picocli || exit 1
  rm -rf "$1/unpacked"
)

# Adds the options that depend on the build, and on the caller's temporary folder, to whorl_jvm.
whorl_use_build() {
  [[ ! -f $1/libzstd-jni.so ]] || whorl_jvm+=("-DZstdNativePath=$1/libzstd-jni.so")
  [[ ! -d ${TMPDIR:-} ]] || whorl_jvm+=("-Djava.io.tmpdir=$TMPDIR")
}

# Lets the JVM record the classes of a small encrypted backup, restore and prune, which it can then map
# instead of loading them. The command works without this cache, so a failure here is no error.
# The second argument is "folder" or "s3", and the third the class path that goes with it.
whorl_cache_classes() (
  local training=$1/training-$2
  whorl_use_build "$1"
  "${whorl_jvm[@]}" "-XX:AOTCacheOutput=$1/$2.aot" -Dsun.net.httpserver.nodelay=true -cp "$3" \
    dev.whorl.cli.Training "$training" "$root/cli/src/main" "$2" >"$training.log" 2>&1 || rm -f "$1/$2.aot"
  rm -rf "$training"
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
  whorl_prepare_libraries "$build" || exit 1
  whorl_cache_classes "$build" s3 "$build/lib/*:$build/lib/s3/*" &
  whorl_cache_classes "$build" folder "$build/lib/*"
  wait
  ln -sfn "${build##*/}" "$whorl_builds/next" && mv -T "$whorl_builds/next" "$whorl_builds/current" || exit 1

  for old in "$whorl_builds"/build-*; do
    [[ $old == "$build" ]] || flock --nonblock "$old" rm -rf "$old" || true
  done
) </dev/null >&2
