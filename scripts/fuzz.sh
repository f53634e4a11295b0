#!/usr/bin/env bash
# Fuzzes the readers of case and data files under the address and undefined-behaviour sanitizers.
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "$(readlink -f "$0")")/common.sh"

targets=(case formula table stl terrain shapes)

usage() {
    cat <<END
Usage: scripts/fuzz.sh [SECONDS [TARGET [LIBFUZZER_OPTION...]]]

  SECONDS  for each target; 60 by default
  TARGET   one of: ${targets[*]}; all by default
END
}

case ${1:-} in
-h | --help)
    usage
    exit
    ;;
esac
seconds=${1:-60}
[[ $seconds =~ ^[1-9][0-9]*$ ]] || die "'$seconds' is not a number of seconds"
if [ $# -gt 1 ]; then
    [[ " ${targets[*]} " == *" $2 "* ]] || die "'$2' is no target; choose from: ${targets[*]}"
    targets=("$2")
fi

require "${build_packages[@]}" clang libomp-dev libclang-rt-dev llvm
build=$build-fuzz
configure "$build" -DCMAKE_C_COMPILER=clang -DBURAN_TESTS=ON -DBURAN_FUZZ=ON -DBURAN_NATIVE=OFF
compile "$build" fuzz
build=$(cd "$build" && pwd)

# The words that the readers know are the short strings in their sources.
cd "$root/src"
{
    grep -ohE '"[A-Za-z_0-9]{2,24}"' case/*.c base/{formula,csv}*.c geometry/{stl,esri}.c
    printf '"%s"\n' '#set ' '<<: *a' '&a ' ': {' ': [' '&&' '||' '<=' '==' '**' 'if(' 'noise()' \
        '\xEF\xBB\xBF' '\xFF\xFE' '\xE2\x88\x92' '\xC2\xA0' '\x0D\x0A'
} | sort -u >"$build/words"

status=0
for target in "${targets[@]}"; do
    corpus=$build/corpus/$target
    log=$build/$target.log
    mkdir -p "$corpus"
    cp "$root/tests/fuzz/seeds/$target"/* "$corpus"
    if [ "$target" = case ]; then
        cp "$root"/inputs/*.yaml "$corpus"
        csplit -s --suppress-matched -f "$corpus/keys" "$root/tests/system/every_key.yaml" /^---/ '{*}'
    fi
    if BURAN_FUZZ_TARGET=$target OMP_NUM_THREADS=1 UBSAN_OPTIONS=print_stacktrace=1 \
        "$build/tests/fuzz/fuzz" -max_total_time="$seconds" -timeout=60 -max_len=4096 \
        -entropic_scale_per_exec_time=1 -dict="$build/words" -print_coverage=1 \
        -artifact_prefix="$build/$target-" "${@:3}" "$corpus" >"$log" 2>&1; then
        echo "$target: $(grep '^Done' "$log"), and nothing found; the coverage is in $log"
    else
        status=1
        echo "$target: a finding, described in $log"
        grep -E '^(SUMMARY|It does not hold)|Test unit written' "$log" || true
    fi
done
exit $status
