#!/bin/sh
# usage: tests/lint.sh [FILE...]
# Runs the linters on the files, named from the top of the tree, or on all that git knows. The C
# checks need a tree that has been built, in build/ or in $LCDMUX_BUILD.
# shellcheck disable=SC2046,SC2086 # lists are split on purpose; no name in the tree has a blank
set -eu
cd "$(dirname "$0")/.."
build=${LCDMUX_BUILD:-build}
files=${*:-$(git ls-files)}
jobs=$(nproc)
failed=

# matching PATTERN [EXCEPTION]
matching() {
    printf '%s\n' $files | grep -E "$1" | grep -vE "${2:-^$}" || :
}

# run "FILES" COMMAND...: runs the command on the files, if there are any
run() {
    list=$1
    shift
    [ -n "$list" ] || return 0
    echo "lint: $1"
    "$@" $list || failed="$failed $1"
}

# The analyser's default of 225000 nodes for a function would take most of CI's time.
tidy() {
    depth='-Xclang -analyzer-config -Xclang max-nodes=20000'
    flags=$(make -s -C "$build" lint-flags | tail -n 1 | tr -d "'")
    printf '%s\n' "$@" | xargs -P "$jobs" -I FILE \
        clang-tidy --quiet FILE -- -I. -Iclients/lib -I"$build" -fno-caret-diagnostics \
        $depth $flags
}

cpp_check() {
    cppcheck --quiet --error-exitcode=1 -j "$jobs" --std=c11 --inline-suppr \
        --enable=warning,performance,portability -I. -I"$build" --include="$build/config.h" \
        -D'START_TEST(name)=static void name(int _i)' -DEND_TEST= \
        -DSYSCONFDIR='"/etc"' -DBINDIR='"/usr/bin"' -DPKGLIBDIR='"/usr/lib/lcdmux"' \
        --include=/usr/include/"$(cc -print-multiarch)"/sys/queue.h "$@"
}

man_pages() {
    ! for page; do
        mandoc -T lint -W warning "$page" 2>&1
        groff -man -t -ww -z "$page" 2>&1
    done | grep .
}

# eslint and tsc know their files from their own configuration.
web() {
    make -s -C "$build" lint-web
}

# The threshold is in tenths of systemd's exposure score.
units() {
    for template; do
        systemd-analyze security --offline=true --threshold=15 "$build/${template%.in}" \
            >"$build/exposure.log" || { tail -n 1 "$build/exposure.log" && return 1; }
    done
}

# Only one of the two libgpiod back ends compiles against the header that is installed.
other_gpiod='gpiod_?v?2\.c$'
pkg-config --atleast-version=2 libgpiod && other_gpiod='gpiod_?v?1\.c$'

run "$(matching '\.[ch]$')" clang-format --dry-run --Werror
run "$(matching '\.c$' "$other_gpiod")" tidy
run "$(matching '\.c$')" cpp_check
run "$(matching '\.(sh|bash|postinst|postrm|prerm)$|^quickstart$|^\.ci/run$')" shellcheck -x
run "$(matching '\.py$')" flake8 --max-line-length 100
run "$(matching '\.py$' '^tests/')" mypy --strict --cache-dir="$build/mypy"
run "$(matching '\.m?js$')" web
run "$(matching '^docs/man/.*\.[1-8]$')" man_pages
run "$(matching '\.service\.in$')" units

[ -z "$failed" ] || { echo "lint: failed:$failed" >&2; exit 1; }
