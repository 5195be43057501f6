# shellcheck shell=bash
# Source this file. find_jdk prints the home of a JDK 25 or later, or says what to install and fails.

# Whether the folder is the home of a recent enough Java. Its "release" file answers without starting a JVM.
is_jdk_25() {
  local line
  [ -x "$1/bin/java" ] && [ -r "$1/release" ] || return 1
  while IFS= read -r line || [ -n "$line" ]; do
    if [[ $line =~ ^JAVA_VERSION=\"?([0-9]+) ]]; then
      [ "${BASH_REMATCH[1]}" -ge 25 ]
      return
    fi
  done <"$1/release"
  return 1
}

# Looks at JAVA_HOME, then PATH, then the usual install folders. RANGECUBE_JDK_DIRS (a list like PATH) replaces those.
find_jdk() {
  local home folder java folders
  if [ -n "${JAVA_HOME:-}" ] && is_jdk_25 "$JAVA_HOME"; then
    printf '%s\n' "$JAVA_HOME"
    return
  fi
  while IFS= read -r java; do
    java=$(readlink -f -- "$java" 2>/dev/null) || continue
    if is_jdk_25 "${java%/bin/java}"; then
      printf '%s\n' "${java%/bin/java}"
      return
    fi
  done < <(type -ap java)
  local usual=/usr/lib/jvm:/usr/lib64/jvm:/usr/java:/opt/java:/opt:/usr/local:/Library/Java/JavaVirtualMachines
  usual+=:${HOME:-}/.sdkman/candidates/java:${HOME:-}/.jdks:${HOME:-}/.asdf/installs/java
  usual+=:${HOME:-}/.local/share/mise/installs/java:${HOME:-}/Library/Java/JavaVirtualMachines
  IFS=: read -ra folders <<<"${RANGECUBE_JDK_DIRS:-$usual}"
  for folder in "${folders[@]}"; do
    for home in "$folder"/* "$folder"/*/Contents/Home; do
      if is_jdk_25 "$home"; then
        printf '%s\n' "$home"
        return
      fi
    done
  done
  echo "rangecube: needs JDK 25 or later, and none is in JAVA_HOME, on PATH or in the usual install folders." >&2
  echo "Install one, such as Temurin 25 from https://adoptium.net, or set JAVA_HOME to it." >&2
  return 1
}
