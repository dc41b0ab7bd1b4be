#!/bin/sh
# Wrote c0ed85e/ with that release. Never run it with newer code: the files are the promise.
#
#     git worktree add ../released c0ed85e && sh tests/released/write_c0ed85e.sh ../released
set -e
released=$(cd "$1" && pwd)
cd "$(dirname "$0")/c0ed85e"
export PYTHONPATH="$released"
caloi() { python -m obspy_caloi "$@"; }
argentina=$released/example_events/argentina_1950
constance=$released/example_events/lake_constance_1935
archive=$released/example_events/made_up_archive

python ../../support/public_surface.py obspy_caloi.magnitudes > surface.json
caloi convert "$argentina/stations.csv" "$constance/stations.csv" "$archive/stations.csv" -o stations.csv

# Made up: a rejected pick, a time to the minute, amplitudes, an unknown column and a refused event.
cat > more.csv <<END
event,date,station,phase,time,amplitude_um,period,component,status,drum
marked,1935-06-27,Basel,iPg,13:39:50.5,,,,,7
marked,1935-06-27,Basel,(Sg),13:40:04.1,12,0.8,N,,
marked,1935-06-27,Zürich,Pg,13:39:40.0,,,,,
marked,1935-06-27,Zürich,Sg,13:39:47.0,40,0.7,E,,
marked,1935-06-27,Stuttgart,Pg,13:39:50.0,,,,rejected,
marked,1935-06-27,Stuttgart,Sg,13:40:07.0,,,,,
marked,1935-06-27,Chur,Pg,13:39:45.0,,,,,
marked,1935-06-27,Chur,Sg,13h40m,,,,,
marked,1935-06-27,Ravensburg,Pg,13:39:36.0,,,,,
marked,1935-06-27,Ravensburg,Sg,13:39:41.0,,,,,
lonely,1935-06-28,Basel,Pg,10:00:00.0,,,,,
END
for output in results.xml results.isf results.csv; do
    caloi reprocess "$argentina/bulletin_as_printed.csv" more.csv --stations stations.csv -o $output --summary summary.csv
done
rm more.csv
# What the release itself made of its ISF and its table.
caloi convert results.isf -o from_isf.xml
caloi convert results.csv -o from_csv.xml

caloi relocate "$archive/bulletin.csv" --stations stations.csv --model iasp91 --write-history history.csv -o archive.xml
python - <<END
from obspy_caloi.io import read_bulletin, write_events
write_events(read_bulletin("archive.xml")[14:15], "relocated.xml")
END
rm archive.xml
gzip -9nf ./*.xml ./*.isf
