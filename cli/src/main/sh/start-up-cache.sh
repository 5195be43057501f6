# shellcheck shell=bash
# Source this file. It keeps the JDK's ahead-of-time cache of the classes that a query loads, which is most of a query's time.

# "start_up_cache FOLDER CLASS_PATH COMMAND..." sets "cache" to a current cache for a JVM's command, or to nothing.
# It makes one if need be. An empty file records that this failed, so that it is not tried on every run.
# The cache is for the class path with "$cache.jar" in front, which is a copy of picocli that it can hold.
start_up_cache() {
  local folder=$1 class_path=$2 entries entry file stale=""
  shift 2
  cache=""
  [ -n "$folder" ] || return 0
  file=$(cksum <<<"$* $class_path") || return 0
  file=$folder/query-${file%% *}.aot
  IFS=: read -ra entries <<<"$class_path"
  for entry in "$1" "${entries[@]}"; do
    for entry in "${entry%\*}" "${entry%\*}"/*.jar; do
      if [ "$entry" -nt "$file" ]; then
        stale=yes
      fi
    done
  done
  if [ -n "$stale" ]; then
    make_start_up_cache "$file" "$class_path" "$@" </dev/null >/dev/null 2>&1 || return 0
  fi
  if [ -s "$file" ]; then
    cache=$file
  fi
}

# "make_start_up_cache FILE CLASS_PATH COMMAND..." trains on a small cube, and moves the result into place whole.
make_start_up_cache() (
  local file=$1 class_path=$2 work
  shift 2
  mkdir -p "${file%/*}" && work=$(mktemp -d "$file.XXXXXX") || exit 1
  trap 'rm -rf "$work"' EXIT
  printf '%s\n' ts,symbol,price,size '2024-03-01 09:30:00,A,1.5,1' '2024-03-01 09:40:00,B,2.5,1' >"$work/trades.csv"
  "$@" -cp "$class_path" io.rangecube.cli.CacheableJar "$work/jar" && mv -f "$work/jar" "$file.jar" &&
    "$@" -cp "$class_path" io.rangecube.cli.Main load "$work/cube" "$work/trades.csv" \
      --time ts --zone America/New_York --dim symbol --ohlcv price,size &&
    "$@" "-XX:AOTCacheOutput=$work/cache" -cp "$file.jar:$class_path" io.rangecube.cli.Main query "$work/cube" \
      --where symbol=A --from 09:30 --by time:5m ||
    : >"$work/cache"
  touch "$work/cache" && mv -f "$work/cache" "$file"
)
