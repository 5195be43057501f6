# shellcheck shell=bash
# Source this file. "launch JDK ARGUMENT_FILE CLASS_PATH ARGUMENT..." replaces the shell with the command line's JVM.

launch() {
  local jdk=$1 argument_file=$2 class_path=$3 terminals="" size="" options
  shift 3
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
  exec "$jdk/bin/java" "@$argument_file" --add-exports=java.base/jdk.internal.module=ALL-UNNAMED \
    --enable-native-access=ALL-UNNAMED -XX:+UseSerialGC -XX:-UsePerfData -Djava.awt.headless=true \
    "-Drangecube.terminals=$terminals" "-Drangecube.terminalSize=$size" ${options[@]+"${options[@]}"} \
    -cp "$class_path" io.rangecube.cli.Main "$@"
}
