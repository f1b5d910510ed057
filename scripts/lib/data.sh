# shellcheck shell=bash
# Source this to set WHORL_BENCH_DATA: the folder, outside the checkout, for benchmark input.
export WHORL_BENCH_DATA=${WHORL_BENCH_DATA:-${XDG_CACHE_HOME:-$HOME/.cache}/whorl-bench}
