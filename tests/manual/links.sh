#!/usr/bin/env bash
# usage: links.sh [ROOT]
# Checks that each relative link of the manual leads to a file, and to a heading if it names one,
# and that each page that the sources mention exists.
set -euo pipefail
cd "${1:-$(dirname "${BASH_SOURCE[0]}")/../..}"
pages=(README.md CHANGELOG.md docs/*.md)

# Each heading as PAGE#ANCHOR, by GitHub's rules.
anchors=$(awk '
    /^```/ { in_code = !in_code }
    !in_code && sub(/^#+ /, "") {
        anchor = tolower($0)
        gsub(/[^a-z0-9_ -]/, "", anchor)
        gsub(/ /, "-", anchor)
        repeats = seen[FILENAME, anchor]++
        print FILENAME "#" anchor (repeats ? "-" repeats : "")
    }' "${pages[@]}")

# Each link as PLACE TARGET, with the target as a path from the root.
links() {
    awk '
        /^```/ { in_code = !in_code }
        !in_code {
            for (rest = $0; match(rest, /\]\([^)]+\)/); rest = substr(rest, RSTART + RLENGTH)) {
                target = substr(rest, RSTART + 2, RLENGTH - 3)
                if (target ~ /^[a-z]+:/)
                    continue
                if (target ~ /^#/)
                    target = FILENAME target
                else if (FILENAME ~ /^docs\// && !sub(/^\.\.\//, "", target))
                    target = "docs/" target
                print FILENAME ":" FNR, target
            }
        }' "${pages[@]}"
    grep -rnoIE 'docs/[a-z0-9-]+\.md(#[a-z0-9-]+)?' bench cmake examples include programs python src \
        tests tools CMakeLists.txt dev pyproject.toml | sed 's|:docs/| docs/|'
}

status=0
list=$(links)
while read -r place target; do
    if [ ! -e "${target%%#*}" ]; then
        echo "$place: there is no ${target%%#*}"
        status=1
    elif [[ $target == *.md#* && $'\n'$anchors$'\n' != *$'\n'"$target"$'\n'* ]]; then
        echo "$place: there is no heading for $target"
        status=1
    fi
done <<<"$list"
exit $status
