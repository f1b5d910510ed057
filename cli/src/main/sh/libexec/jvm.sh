# shellcheck shell=bash
# How the JVM is started. Source this with $whorl_home set to the package, and the command's
# arguments as the script's own; it sets whorl_jvm.

# shellcheck source=cli/src/main/sh/libexec/find-java.sh
source "${whorl_home:?}/libexec/find-java.sh"
if ! whorl_find_java java; then
  echo "whorl: found no Java 25 or newer in JAVA_HOME, on PATH or under /usr/lib/jvm." >&2
  echo "Install openjdk-25-jre-headless, or unpack one from https://adoptium.net and set JAVA_HOME to it." >&2
  exit 1
fi

# In the C locale, the JVM could neither show a name that is not ASCII nor find its jars under one.
export LC_ALL=C.UTF-8
# Otherwise glibc keeps a pool of freed memory for every thread.
export MALLOC_ARENA_MAX=${MALLOC_ARENA_MAX:-2}
# Huge pages for large buffers. A setting of the caller's comes later, and wins.
export GLIBC_TUNABLES=glibc.malloc.hugetlb=1${GLIBC_TUNABLES:+:$GLIBC_TUNABLES}

if [[ ${2:-} == serve ]]; then
  # A server's caches leave old garbage, which the serial collector would keep until the heap is full.
  whorl_heap=(-XX:+UseG1GC -XX:GCTimeRatio=1 -Xms24m -Xmn12m)
else
  # A command's queues fit the survivor spaces, so little of what passes through them gets old.
  whorl_heap=(-XX:+UseSerialGC -Xms30m -Xmn21m -XX:SurvivorRatio=1 -XX:TargetSurvivorRatio=100)
fi

whorl_jvm=(
  "$JAVA_HOME/bin/java" -XX:+UnlockDiagnosticVMOptions --enable-native-access=ALL-UNNAMED "${whorl_heap[@]}"
  -XX:-UsePerfData
  # Page faults are a good part of a short run. Moving the cache of classes would touch all of it.
  -XX:+UseTransparentHugePages -XX:ArchiveRelocationMode=0
  # The compilers share the processors with the work. Deep inlining, and compiling all that the
  # training run used, cost them more than they save.
  -XX:FreqInlineSize=50 -XX:InlineSmallCode=500 -XX:-AOTReplayTraining -XX:CompileCommand=quiet
  "-XX:CompileCommand=dontinline,dev.whorl.pipeline."{catalog,chunk,container,content,read,write}".*::*"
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

# zstd-jni would otherwise copy its library to the temporary folder on every run.
whorl_zstd=$whorl_home/lib/native/$HOSTTYPE/libzstd-jni.so
[[ ! -f $whorl_zstd ]] || whorl_jvm+=("-DZstdNativePath=$whorl_zstd")
[[ ! -d ${TMPDIR:-} ]] || whorl_jvm+=("-Djava.io.tmpdir=$TMPDIR")

# Adds a folder's jars to whorl_class_path. The recorded classes need them in one order, and the
# JVM's own wildcard follows the file system's.
whorl_class_path=
whorl_add_jars() {
  local jar
  for jar in "$whorl_home/$1"/*.jar; do
    whorl_class_path+=${whorl_class_path:+:}$jar
  done
}
