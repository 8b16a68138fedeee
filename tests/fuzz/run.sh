#!/bin/sh
# usage: tests/fuzz/run.sh [SECONDS [CORPUS...]]
# Builds the targets with libFuzzer in build-fuzz, and runs each corpus for SECONDS (600). New
# inputs and findings stay in build-fuzz/CORPUS. Needs clang and its runtime (libclang-rt-dev).
set -eu
source=$(cd "$(dirname "$0")/../.." && pwd)
seconds=${1:-600}
if [ $# -gt 1 ]; then shift; else set -- session decoder config lcdd screens; fi

mkdir -p build-fuzz
cd build-fuzz
# Tracing comparisons would take most of the time, and the dictionary has the words already.
flags='-g -O1 -fsanitize=fuzzer-no-link,address,undefined -fno-sanitize-recover=all'
[ -f Makefile ] || "$source/configure" -q CC=clang CFLAGS="$flags -fno-sanitize-coverage=trace-cmp"
make -s -j"$(nproc)" fuzz-targets FUZZ_LDFLAGS=-fsanitize=fuzzer

for corpus; do
    target=$corpus
    [ "$corpus" != lcdd ] || target=config
    mkdir -p "$corpus/inputs"

    # The words of the corpus make the dictionary.
    cat "$source/tests/fuzz/corpus/$corpus"/* | LC_ALL=C tr -cs 'A-Za-z0-9_@:./-' '\n' |
        LC_ALL=C sort -u | sed -n 's/^..\{1,30\}$/"&"/p' >"$corpus/words"
    "tests/fuzz/$target" -max_total_time="$seconds" -timeout=20 -max_len=4096 -print_final_stats=1 \
        -dict="$corpus/words" -artifact_prefix="$corpus/" \
        "$corpus/inputs" "$source/tests/fuzz/corpus/$corpus"
done
