#!/usr/bin/env bash
# usage: name-missing.sh DEBIAN_PACKAGE...
# For systems without apt: looks for what each package provides, and says how to get the rest.
set -euo pipefail
table=$(dirname "${BASH_SOURCE[0]}")/packages.txt

# Where the compiler looks, and under the prefixes that CMake is likely to.
has_header() {
    local prefix prefixes
    IFS=: read -ra prefixes <<<"${CMAKE_PREFIX_PATH:-}:${CONDA_PREFIX:-}:${HOMEBREW_PREFIX:-}"
    for prefix in "${prefixes[@]}"; do
        if [ -n "$prefix" ] && [ -e "$prefix/include/$1" ]; then return; fi
    done
    printf '#if !__has_include(<%s>)\n#error\n#endif\n' "$1" | cc -E -
}

is_there() {
    local name=${1#*:}
    case $1 in
    run:*) command -v "$name" ;;
    header:*) has_header "$name" ;;
    module:*) pkg-config --exists "$name" ;;
    file:*) [ -e "$name" ] ;;
    clang:*) [ -e "$(clang-19 -print-resource-dir)/$name" ] ;;
    ruby:*) [ -e "$(ruby -e 'print RbConfig::CONFIG["rubyhdrdir"]')/$name" ] ;;
    *) false ;;
    esac
}

# advise SYSTEM COMMAND COLUMN
advise() {
    awk -v start="$(printf '  %-12s' "$1")" -v command="$2" -v column="$3" '
        NF == 0 { next }
        $column == "-" { unknown = unknown " " $1; next }
        !seen[$column]++ { names = names " " $column }
        END {
            if (unknown) unknown = " # no package known for" unknown
            print start (names ? " " command names : "") unknown
        }' <<<"$missing"
}

missing='' names=''
for package; do
    row=$(awk -v package="$package" '$1 == package' "$table")
    row=${row:-$package - - - -}
    read -r _ sign _ <<<"$row"
    is_there "$sign" &>/dev/null || missing+=$row$'\n' names+=" $package"
done
[ -n "$missing" ] || exit 0

echo "There is no apt here to install what seems to be missing. By Debian's names:$names"
advise Homebrew "brew install" 3
advise Fedora "sudo dnf install" 4
advise conda-forge "conda install -c conda-forge" 5
echo "Going on, in case the build can find them."
