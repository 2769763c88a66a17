#!/bin/sh
# Beats the default ventricle at several preloads, and prints each stroke volume.
set -eu
scenario="$(dirname "$0")/../configs/human.toml"
for preload in 5 10 15 20; do
    printf '%2s mmHg: ' "$preload"
    cardiosim run "$scenario" --quiet --out "results/preload-$preload" \
        --set "circulation.preload=$preload mmHg" --set 'output.fields=[]' | grep 'stroke volume'
done
