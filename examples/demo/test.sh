#!/usr/bin/env bash
# usage: test.sh DEMO
set -euo pipefail
demo=$1
sample=$(dirname "${BASH_SOURCE[0]}")/sample.json
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

fail() {
    echo "$*:"
    cat -v "$work/out"
    exit 1
}

# expect STATUS FILE PATTERN...: some line matches each pattern.
expect() {
    local status=0 pattern
    "$demo" "$2" >"$work/out" 2>&1 || status=$?
    [ $status = "$1" ] || fail "$2: status $status"
    for pattern in "${@:3}"; do
        grep -qE "$pattern" "$work/out" || fail "$2: no line matches \"$pattern\""
    done
    if LC_ALL=C grep -aqE $'[[:cntrl:]]|\xC2[\x80-\x9F]' "$work/out"; then fail "$2: a control code"; fi
    if [ $status != 0 ] && grep -q verified "$work/out"; then fail "$2: refused, yet verified"; fi
}

# reads TEXT PATTERN... and refuses TEXT PATTERN, where the text has the escapes of printf's %b.
reads() {
    printf %b "$1" >"$work/in.json"
    expect 0 "$work/in.json" 'MessagePack.*verified' 'stream.*verified' 'exact.*verified' "${@:2}"
}
refuses() {
    printf %b "$1" >"$work/in.json"
    expect 1 "$work/in.json" "$2"
}

expect 0 "$sample" ' 576 in all' 'nil +8 #' 'double +184 #+ +4035666666666666  20.4$' \
    'box doubles.*verified' 'box ints.*verified' 'JSON +10397$' 'MessagePack +7019 .*verified' \
    'wind +96 +36 +0 +18 +39 +1796 +$' 'celsius +88 +64 +6 +17.5 +25.3 +1495.9 +$' \
    'stream +[1-9].*verified' 'stream, zstd +[1-9][0-9]* +[0-9.]+% .*verified' \
    '^   celsius +float64$' '96 rows, 6 columns.*verified'
expect 0 - '2 rows, 1 column' < <(echo '[1, 2]')
expect 0 --help '^usage'
expect 1 "$work/missing.json" 'missing.json: No such file'
expect 1 "$work" 'Is a directory'
expect 1 /dev/null 'no JSON'

# A number that no double reproduces keeps every digit.
for number in 1e-999 -1e999 25e-325 90071992547409.93 18446744073709551616; do
    reads "[$number]" "object +1 .*  $number$"
done
refuses '[1e99999999999]' ':1:2: this exponent is too large'

# Nothing is passed over.
refuses '[1,\n 2,,]' 'in.json:2:4: '
for text in '[1,\x002]' '[1\x00,2]' '[1]\x00[2]' '1\x002' '[null\x00]' '{}\n{"a":1}\x00\n'; do
    refuses "$text" 'a NUL byte'
done
for text in '01' '1-2' 'truefalse' '[1] x' '[1 2]' '[1.]' '{"a":1}\n{"a":' '["\xFF"]' '["\\ud800"]'; do
    refuses "$text" 'in.json:[12]:[0-9]+: '
done

reads '\xEF\xBB\xBF[9223372036854775807, -0.0, "a\\u0000b"]' '  9223372036854775807$' '"a\.\.\."$'
reads '\xFF\xFE"\x00\xE9\x00"\x00' '"é"$'
reads '{"a":1}\r\n{"a":2.5,"b":[[true]]}\r\n' ' 3 in all' 'a +float64' 'b +list of list of bool' '2 rows'
reads '{"a":1,"a":2}' ' 2 in all' 'value +list of struct'
reads '[{"a":NaN},{"a":"x"}]' 'a +struct, with a field for each type' '^     double +float64'
reads '{}' ' 0 in all' '1 row,'
reads '[]' '0 rows'
reads "{$(printf '"k%d":null,' {1..99})\"last\":null}" 'and 40 more fields' '100 columns'

# Keys, strings and names reach the terminal as text, and are cut between characters.
reads '{"\\u001b[2J\\n":"\\u009b\\r"}' '^   \\x1b\[2J\\x0a ' '"\\u009b\\x0d"$'
reads "{\"$(printf 'é%.0s' {1..40})\":null}" '^   (é){29}\.\.\. null$'
echo null >"$work/"$'\e[2J.json'
expect 0 "$work/"$'\e[2J.json' '/\\x1b\[2J.json$'
expect 1 "$work/"$'\e[2J.lost' '/\\x1b\[2J.lost: No such'
