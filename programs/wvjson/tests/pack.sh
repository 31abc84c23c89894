#!/usr/bin/env bash
# What pack reads, rounds, refuses and skips.
# shellcheck source=programs/wvjson/tests/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"

comes_back '{"b":[1,3.0,-0.0,0.1,null,true],"a":{"":"é\\u0000\\n\\"[\\\\"}}'
comes_back '[9223372036854775807,-9223372036854775808,140737488355328,-140737488355328,-7,10]'
comes_back '[-0,"-0",-0e0,10,-0]' '[-0.0,"-0",-0.0,10,-0.0]'
comes_back '[1e300,5e-324,1.7976931348623157e308,1e22,0e-999,1E2,1e16,9999999999999998.0]' \
    '[1e300,5e-324,1.7976931348623157e308,1e22,0.0,100.0,1e16,9999999999999998.0]'
comes_back '\xEF\xBB\xBF{\r\n "a": [\r\n\r\n1]\r\n}\r\n\xEF\xBB\xBF2' '{"a":[1]}\n2'
comes_back '1\n\n"two"\r\n[3]\nnull' '1\n"two"\n[3]\nnull'
comes_back '"\\ud83d\\ude00\\/"' '"😀/"'
comes_back ''
deep=$(printf '[%.0s' {1..256})$(printf ']%.0s' {1..256})
comes_back "$deep\n$deep"

many_lines >lines.json
"$wvjson" pack lines.json | "$wvjson" unpack | cmp - lines.json

# ---- Ordinary files ----

nines=$(printf '9%.0s' {1..19728})
comes_back "[12345678901234567890,-9223372036854775809,18446744073709551616,-$nines]"
comes_back '{"level":"info","job":"a","job":"b"}\n{"a\\u0000b":1,"a\\u0000c":2}'
comes_back '{"loss":NaN}\n[Infinity,-Infinity]\nNaN\n-Infinity'
comes_back '{"n":1}\r{"n":2}\r{"n":3}\r' '{"n":1}\n{"n":2}\n{"n":3}'
comes_back '{"n":1}{"n":2}[3]"4"5 6' '{"n":1}\n{"n":2}\n[3]\n"4"\n5\n6'
comes_back '{\n  "n": 1\n}{\n  "n": 2\n}' '{"n":1}\n{"n":2}'
comes_back '[1]\n[2] [3]\n[\n4]\n[5]' '[1]\n[2]\n[3]\n[4]\n[5]'
comes_back '\x1e{"n":1}\n\x1e[\n2]\n\x1e\x1e3\n\x1e"4"' '{"n":1}\n[2]\n3\n"4"'
sed 's/"n/"é😀/' lines.json >wide.json
for encoding in UTF-16LE UTF-16BE UTF-32LE UTF-32BE; do
    cat <(printf '\xEF\xBB\xBF') wide.json | iconv -f UTF-8 -t $encoding | "$wvjson" pack |
        "$wvjson" unpack | cmp - wide.json
done

# ---- Numbers that a double does not reproduce ----

comes_back '[19.90,0.10000000000000001,43.418052999999986,5.684341886080802e-14,5e-324]' \
    '[19.9,0.1,43.418052999999986,5.684341886080802e-14,5e-324]'
comes_back '[1.100000000000000000,0.10000000000000002000]' '[1.1,0.10000000000000002]'
long='{"total":90071992547409.93,"price":19.9}\n[9007199254740993.0,80000000000000.09,1.23456e-320]'
comes_back "$long" "${long/1.23456e-320/123456e-325}"
gives --round-numbers "$long" \
    '{"total":90071992547409.94,"price":19.9}\n[9007199254740992.0,80000000000000.1,1.2347e-320]'
# The nearest doubles to the first two begin with just these digits, but print with fewer.
long='[0.100000000000000006,0.1000000000000000055511151231257827,1.234567890123456789,1e400,-15e-400]'
comes_back "$long" "$long"
long='[-123456789012345678901234567890.123456789,123456789012345678901234567890]'
comes_back "$long" "$long"
gives --round-numbers "$long" '[-1.2345678901234568e29,123456789012345678901234567890]'

# ---- Refusals ----

refuses() {
    printf '%b' "$2" >in.json
    fails "in.json:$1" pack "${@:3}" in.json
}

refuses '3:4: expected a value' '1\n[1,\n 2,,]'
refuses '3:4: expected a value' '1\r[1,\r\n 2,,]'
refuses '1:8: the line ends inside a string' '{"a":"b\n{"a":1}\n'
refuses '2:7: the input ends inside a value' '{"a":1}\n{"a":1\n\n'
refuses '1:2: too large .* --round-numbers' '[1e400]' --round-numbers
refuses '1:6: too small .* --round-numbers' '["é",1e-400]' --round-numbers
refuses '1:1: this exponent' '1e99999999999999999999'
refuses '1:2: .* 65,536 bits' "[${nines}9]"
refuses '2:21: a lone surrogate' '{"preview":"fine"}\n{"preview":"see you \\ud83d"}\n'
refuses '2:3: a lone surrogate' '[1]\n["\\udc00"]\n'
refuses '1:3: not a valid character' '["\xFF"]'
refuses '1:3: not a valid character' '["\xED\xA0\x80"]'
refuses '1:2: not a valid character' '\xFF\xFE"\x00\x3D\xD8"\x00'
refuses '1:3: a control character' '["\t"]'
refuses '1:3: JSON has no such escape' '["\\x"]'
refuses '1:3: .u needs four' '["\\u12"]'
refuses '1:2: a NUL byte' '[\x001\x00]\x00'
refuses '1:2: JSON has only double quotes' "{'a':1}"
refuses '1:4: JSON has no comments' '[1 // one\n]'
refuses '1:1: .* Markdown fence' '\x60\x60\x60json\n[1]\n\x60\x60\x60\n'
refuses '1:8: a closing bracket cannot follow' '{"a":1,}'
refuses '1:6: expected a value' '{"a":}'
refuses '1:6: expected : ' '{"a" 1}'
refuses '1:2: expected a key' '{a:1}'
refuses '2:4: expected a value' '[1]\n[2]]\n'
refuses '2:3: expected , or ]' '[1]\n[2"a"]\n'
for word in True nul nulll nan; do refuses "2:2: .* words are" "[1]\n[$word]\n"; done
for number in 01 1. .5 +1 1e - 0x10 1.2.3; do refuses '2:2: not a number' "[1]\n[$number]\n"; done
refuses '2:257: the nesting is deeper than max_depth, which is 256' "1\n[$deep]\n"
refuses '40001:6: expected a value' "$(cat lines.json)\n{\"é\":}"
"$wvjson" pack lines.json lines.wvs
fails 'lines.wvs:1:1: .* packed already' pack lines.wvs
fails 'missing: No such file' pack missing
fails 'Is a directory' pack .

# A torn line is blamed itself; a mistake in a long document is blamed where it is.
refuses '2:6: the line ends inside a value' '{"a":1}\n{"a":\n{"a":3}\n{"a":4}\n'
refuses '1:4: the line ends inside a value' '[1,\r\n[2]\r\n[3]\r\n'
refuses '1:6: the line ends inside a value' '{"a":\n{"a":\n{"a":3}\n'
refuses '2:3: the line ends inside a value' '[1]\n[2\n[3,\n[4]\n'
refuses '2:4: expected a value' '[[1],\n[2,,3]]'
refuses '4:1: expected , or ]' '[\n{"a":1},\n{"a":2}\n{"a":3}\n]'
refuses '3:3: expected , or }' '{\n  "a": 1\n  "b": 2\n}'
# The input here has no end.
fails 'stdin>:1:7: the line ends' pack - < <(echo '{"a":[' && yes '{"a":1}')

# ---- --skip-bad ----

gives --skip-bad '{"n":1}\n{"n":2,"ms' '{"n":1}' '2:11: warning: ' 'dropped 1 bad record .10 bytes., and kept 1$'
gives --skip-bad '{"n":\n{"n":2}\n{"n":[\n{"n":4}\n' '{"n":2}\n{"n":4}' 1:6: 3:7: 'dropped 2 '
gives --skip-bad '["\\ud83d"]\n[2]\n[1e9999999999]\n\x00\x00[4]\n[5]' '[2]\n[5]' 1:3: 3:2: 4:1: 'dropped 3 '
gives --skip-bad '404 not found\n[7] started\n1 2\n"n": 1}\n' '1\n2' 1:5: 2:5: 4:4: 'dropped 3 '
gives --skip-bad '{"n":1}{"n":2}{"n' '{"n":1}\n{"n":2}' 1:18: 'dropped 1 '
gives --skip-bad '{\n "a": x,\n "b": [\n  1\n ]\n}{\n "a": 2\n}' '{"a":2}' 2:7: 'dropped 1 '
gives --skip-bad '[1]\n[0.12345678901234567891,]\n' '[1]' 2:25: 'dropped 1 '
gives --skip-bad '[1]\n[2]' '[1]\n[2]'
gives --skip-bad '\x1e{"n":\x1e{"n":2}\n\x1e12\x1e3\n' '{"n":2}\n3' 1:7: 2: 'dropped 2 '
gives --skip-bad '\n' ''
printf 'name,age\nAda,36\n' >people.csv
fails 'every record was bad, so nothing was written' pack --skip-bad people.csv

# ---- --items ----

gives --items ' [1, "two" ,[3],{"a":[4]}\n]\n' '1\n"two"\n[3]\n{"a":[4]}'
gives --items '[][1][ ]\n[2]' '1\n2'
gives --items "[$deep]" "$deep"
refuses '1:1: expected an array' '{"a":[1]}' --items
refuses '1:4: expected , or ]' '[1 2]' --items
refuses '1:4: a closing bracket' '[1,]' --items
refuses '1:2: expected a value' '[,1]' --items
refuses '1:5: the input ends inside the array' '[1,2' --items
gives '--items --skip-bad' '[1,"\\ud83d",3,{"a' '1\n3' 1:5: 1:18: 'dropped 2 '
gives '--items --skip-bad' '[10,20,3' '10\n20' 1:9: 'dropped 1 '
gives '--items --skip-bad' '[\n{"a":1},\n{"a":,\n{"a":3}\n]' '{"a":1}\n{"a":3}' 3:6: 'dropped 1 '
gives '--items --skip-bad' '[\n {\n  "a": x\n },\n {\n  "a": 2\n }\n]' '{"a":2}' 3:8: 'dropped 1 '

# 100 MB pass through 64 MiB of address space. A sanitizer needs more than that for itself.
if [ "${2-}" != sanitized ]; then
    (echo [ && head -n 1000000 < <(yes "{\"id\":1,\"text\":\"${nines:0:80}\"},") && echo 0]) |
        tr -d '\n' | (ulimit -v 65536 && "$wvjson" pack --items) | "$wvjson" inspect >table
    grep -q ' 1000001 top-level values' table || die "$(cat table)"
    # Nor do bad lines pile up.
    (head -n 5000 < <(yes "[\"$nines\",1e9999999999]") && echo 1) |
        (ulimit -v 65536 && "$wvjson" pack --skip-bad 2>/dev/null) | "$wvjson" unpack | cmp - <(echo 1)
fi
