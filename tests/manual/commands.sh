#!/usr/bin/env bash
# usage: commands.sh WVJSON FOLDER
# Runs the manual's shell samples, which blocks.awk has put in the folder.
set -euo pipefail
PATH=$(dirname "$(realpath "$1")"):$PATH
blocks=$(realpath "$2")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
left=" $(cd "$blocks" && echo *) "

die() {
    echo "$*" >&2
    exit 1
}

# take NAME: sets `block` to that block's file, and counts it as tested
take() {
    block=$blocks/$1
    [ -f "$block" ] || die "The manual has no block $1."
    left=${left/ $1 / }
}

# session NAME: each "$ " line prints what follows it, where a line "..." stands for any lines
session() {
    local command pattern
    take "$1"
    sed -n 's/^\$ //p' "$block" | while IFS= read -r command; do
        echo "\$ $command"
        bash -eo pipefail -c "$command" 2>&1 </dev/null || die "$1: this failed: $command"
    done >transcript
    pattern=$(sed -E 's/^\.\.\.$/*/; t; s/[^[:alnum:]]/\\&/g' "$block")
    # shellcheck disable=SC2053 # it is a pattern
    [[ $(<transcript) == $pattern ]] || die "$1 went like this instead:"$'\n'"$(<transcript)"
}

# stored NAME ROWS: the block's bytes in hexadecimal are a file of these rows
stored() {
    local escapes
    take "$1"
    escapes=$(awk '{ for (i = 1; $i ~ /^[0-9A-F][0-9A-F]$/; i++) printf "\\x%s", $i }' "$block")
    printf %b "$escapes" >stored.wvs
    [ "$(wvjson unpack stored.wvs | paste -sd ' ')" = "$2" ] || die "$1 is not $2"
}

session wvjson.wvjson.console
session wvjson.inspect.console

mkdir scans
cd scans
take scans.from-daily-logs-to-a-query.sh
sh -e "$block"
[ "$(echo logs/*)" = 'logs/05-01.wvs logs/05-02.wvs' ] || die "The logs are $(echo logs/*)."
cat logs/* | wvjson unpack | cmp - <(cat ./05-*.jsonl | tr -d ' ')

stored format.examples.text '[1,2,3] "hi"'
stored format.examples-2.text '7 8'

for name in $left; do
    case $name in
    *.inc | *.python | *.sql | *.text) ;; # see CMakeLists.txt
    # These build and install, as tools/test-package.sh and test-engines.sh do.
    README.*.sh | embedding.getting-the-library.sh | python.python.sh) ;;
    *) die "No test runs the manual's block $name." ;;
    esac
done
