# shellcheck shell=bash
# Source this file. "launch JDK ARGUMENT_FILE CLASS_PATH CACHE_FOLDER ARGUMENT..." replaces the shell with the command line's JVM.

# shellcheck source=cli/src/main/sh/start-up-cache.sh
. "${BASH_SOURCE[0]%/*}/start-up-cache.sh"

launch() {
  local jdk=$1 argument_file=$2 class_path=$3 cache_folder=${RANGECUBE_CACHE-$4} terminals="" size="" cache="" options java
  shift 4
  # In the C locale, or one that is not installed, a JVM cannot read arguments or file names beyond ASCII.
  if [ "$(locale charmap 2>/dev/null)" = ANSI_X3.4-1968 ] || [ -n "$(locale 2>&1 >/dev/null)" ]; then
    { export LC_ALL=C.UTF-8; } 2>/dev/null
  fi
  if [ -t 1 ]; then
    terminals+=out
    size=$(stty size 2>/dev/null </dev/tty) || true
  fi
  if [ -t 2 ]; then
    terminals+=err
  fi
  read -ra options <<<"${RANGECUBE_OPTS:-}"
  # jdk.internal.module lets the program load the Vector API itself; --add-modules would print a warning on every run.
  java=("$jdk/bin/java" "@$argument_file" --add-exports=java.base/jdk.internal.module=ALL-UNNAMED
    --enable-native-access=ALL-UNNAMED -XX:+UseSerialGC -XX:-UsePerfData -Djava.awt.headless=true)
  # A JVM refuses to start if it is given this cache beside one of the user's own.
  if [[ ${1:-} =~ ^(query|info|watch)$ && ! "${options[*]:-} ${JAVA_TOOL_OPTIONS:-} ${JDK_JAVA_OPTIONS:-} ${_JAVA_OPTIONS:-}" =~ AOT|[sS]hare|Archive|agent ]]; then
    start_up_cache "$cache_folder" "$class_path" "${java[@]}"
  fi
  if [ -n "$cache" ]; then
    # A cache that does not suit this run is passed over in silence. A short run gains by compiling less.
    java+=("-XX:AOTCache=$cache" "-Xlog:aot*=off,cds*=off" -XX:CompileThresholdScaling=10)
  fi
  if [ "${1:-}" = load ]; then
    # With the default limit the compiler is still at work when a load of millions of rows ends, and takes a core from it.
    java+=(-XX:FreqInlineSize=100)
  fi
  exec "${java[@]}" "-Drangecube.terminals=$terminals" "-Drangecube.terminalSize=$size" ${options[@]+"${options[@]}"} \
    -cp "$class_path" io.rangecube.cli.Main "$@"
}
