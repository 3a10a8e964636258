#!/bin/sh
# Runs cmocka programs side by side, shows the output of those that fail, and adds up the results.
set -u

printf '%s\n' "$@" | xargs -P"$(nproc)" -I{} sh -c \
    'timeout 900 "$1" >"$1.log" 2>&1 </dev/null; echo $? >"$1.status"' sh {}

passed=0 failed=0
for test; do
    ok=$(grep -c '^\[       OK \]' "$test.log")
    passed=$((passed + ok))
    if [ "$(cat "$test.status")" = 0 ]; then
        printf 'ok    %-28s %3d tests\n' "${test##*/}" "$ok"
    else
        grep -v -e '^\[       OK \]' -e '^\[ RUN      \]' "$test.log"
        echo "FAIL  ${test##*/}"
        lost=$(($(grep -c '^\[ RUN      \]' "$test.log") - ok))
        failed=$((failed + (lost > 0 ? lost : 1)))
    fi
done
echo "$passed passed, $failed failed"
[ "$failed" = 0 ] && [ "$passed" -gt 0 ]
