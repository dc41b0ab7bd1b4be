#!/bin/sh
# Wrote files/ with the released code. Never run it with newer code: the files are the promise.
#
#     git worktree add ../released cdbe5d4 && sh tests/released/write_files.sh ../released
set -e
released=$(cd "$1" && pwd)
cd "$(dirname "$0")/files"
export PYTHONPATH="$released"
caloi() { python -m obspy_caloi "$@"; }
argentina=$released/example_events/argentina_1950
constance=$released/example_events/lake_constance_1935
radicofani=$released/example_events/radicofani_1940

python ../../support/public_surface.py > surface.json
caloi convert "$argentina/bulletin_as_printed.csv" "$radicofani/bulletin.csv" -o bulletin.csv
caloi convert "$argentina/stations.csv" "$constance/stations.csv" "$radicofani/stations.csv" -o stations.csv

# A wrong minute, polarities without times, and a mechanism of two families.
caloi reprocess "$argentina/bulletin_as_printed.csv" --stations stations.csv -o argentina.xml --summary summary.csv
# A clock 20 s fast at Basel, and one wild reading at Stuttgart.
sed -e '/Basel/s/13:39:50.5/13:40:10.5/;/Basel/s/13:40:04.1/13:40:24.1/;/Stuttgart/s/13:40:07/13:40:37/' "$constance/bulletin.csv" > spoilt.csv
caloi locate spoilt.csv --stations stations.csv -o constance.xml
rm spoilt.csv
# Intervals without a clock, and so a nominal origin time.
caloi locate "$radicofani/bulletin.csv" --stations stations.csv --method radical-axis --k 7.1 -o radicofani.xml
gzip -9nf ./*.xml
