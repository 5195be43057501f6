# shellcheck shell=bash
# Source this file. It keeps the JDK's ahead-of-time cache of the classes that a query loads, which is much of a query's time.

# "start_up_cache FOLDER CLASS_PATH COMMAND..." sets "cache" to a current cache for a JVM's command, or to nothing.
# It makes one if need be. An empty file records that this failed, so that it is not tried on every run.
start_up_cache() {
  local folder=$1 class_path=$2 entries entry files command contents file
  shift 2
  cache=""
  [ -n "$folder" ] || return 0
  files=("$1")
  IFS=: read -ra entries <<<"$class_path"
  for entry in "${entries[@]}"; do
    if [[ $entry == *\* ]]; then files+=("${entry%\*}"*.jar); else files+=("$entry"); fi
  done
  # Before 25.0.4 the JVM does not notice that a jar has changed, so the name of the cache has to.
  command=$(cksum <<<"$* $class_path") && contents=$(stat -Lc '%n %s %y %z' -- "${files[@]}" 2>/dev/null | cksum) || return 0
  file=$folder/query-${command%% *}-${contents%% *}.aot
  if [ ! -e "$file" ]; then
    make_start_up_cache "$file" "$class_path" "$@" </dev/null >/dev/null 2>&1 || return 0
  fi
  if [ -s "$file" ]; then
    cache=$file
  fi
}

# "make_start_up_cache FILE CLASS_PATH COMMAND..." trains on a small cube, and moves the result into the place of those for older jars.
make_start_up_cache() (
  local file=$1 class_path=$2 work
  shift 2
  mkdir -p "${file%/*}" && work=$(mktemp -d "$file.XXXXXX") || exit 1
  trap 'rm -rf "$work"' EXIT
  printf '%s\n' ts,symbol,price,size '2024-03-01 09:30:00,A,1.5,1' '2024-03-01 09:40:00,B,2.5,1' >"$work/trades.csv"
  # The cache gets no machine code, which would crash a processor with fewer features that shares the folder.
  "$@" -cp "$class_path" io.rangecube.cli.Main load "$work/cube" "$work/trades.csv" \
    --time ts --zone America/New_York --dim symbol --ohlcv price,size &&
    "$@" -XX:+UnlockDiagnosticVMOptions -XX:-AOTAdapterCaching "-XX:AOTCacheOutput=$work/cache" -cp "$class_path" \
      io.rangecube.cli.Main query "$work/cube" --where symbol=A --from 09:30 --by time:5m ||
    : >"$work/cache"
  rm -f -- "${file%-*}"-*.aot
  touch "$work/cache" && mv -f "$work/cache" "$file"
)
