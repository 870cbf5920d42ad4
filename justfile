# Shortcuts. Building, running and testing need only cargo.

set positional-arguments

# List the recipes.
default:
    @just --list

# Run bifurc, as in `just run trace hopf specs/varicella.ron`.
run *arguments:
    cargo run --release -- "$@"

# Run the tests, or those whose names contain a filter.
test *filter:
    cargo test --workspace "$@"

# Feed the three readers mutated files for longer than the tests do. A new seed gives new files.
fuzz cases="100000" seed="1":
    FUZZ_CASES="$1" FUZZ_SEED="$2" cargo test -p bifurc-model --test model mutation

# Check the formatting and the lints.
lint:
    cargo fmt --all --check
    cargo clippy --workspace --all-targets -- -D warnings

# Write reports/ anew from specs/. A checkout has no record of the files in it, so bifurc would keep them aside.
reports:
    git ls-files -z reports | xargs -0 rm -f
    cargo run --release -- report specs/*.ron

# Time bifurc against AUTO-07p on all jobs, or on those named. Needs auto-07p, gfortran and time.
bench *jobs:
    cargo build --release -p bifurc -p bifurc-bench
    "${CARGO_TARGET_DIR:-target}/release/bifurc-bench" "${CARGO_TARGET_DIR:-target}/release/bifurc" "$@"
