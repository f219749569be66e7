#!/usr/bin/env bash
# Records the starter set into a folder, on Debian 12 for x86-64. Name traces to record only those.
#
#   apt-get install qemu-user libblas3 libblas-test ngspice qhull-bin gzip tcc zlib1g-dev lame vorbis-tools \
#     sound-theme-freedesktop libjpeg-turbo-progs python-matplotlib-data sqlite3 python3
#   traces/recipes/record.sh <folder> [trace...]
set -euo pipefail
recipes=$(dirname "$(realpath "$0")")
folder=$(realpath -m "${1:?Name the folder to record into.}")
wanted=("${@:2}")
node=$(command -v node)
export PATH=/usr/bin

work=$(mktemp -d)
trap 'rm -r "$work"' EXIT
cd "$work"
cp "$recipes"/{orders.sql,pages.py,ring.cir} .

# record <trace> <skip> <instructions> <command...>
# The environment is fixed because it steers the programs: locale, hash seed, threads, the choice of BLAS.
record() {
  [[ ${#wanted[@]} -eq 0 || " ${wanted[*]} " == *" $1 "* ]] || return 0
  env -i PATH=/usr/bin HOME=/nonexistent PYTHONHASHSEED=0 OMP_NUM_THREADS=1 \
    LD_LIBRARY_PATH=/usr/lib/x86_64-linux-gnu/blas \
    "$node" "$recipes/../../bin/cbp.js" traces record --out "$folder/$1" --force --compact \
    --skip "$2" --instructions "$3" -- "${@:4}" >/dev/null
}

record FP-blas 2M 6M /usr/lib/x86_64-linux-gnu/blas/xblat3d </usr/lib/x86_64-linux-gnu/blas/dblat3.in

record FP-ngspice 16M 7M ngspice -b -o ring.log ring.cir

rbox 3000 s D3 t1 >points.txt
record FP-qhull 12M 8M qconvex TI points.txt

cat /usr/share/common-licenses/{GPL-3,GFDL-1.3,Apache-2.0,MPL-2.0} >prose.txt
record INT-gzip 1M 5M gzip -n -c prose.txt

record INT-tcc 1M 10M tcc -c /usr/share/doc/zlib1g-dev/examples/{gzlog,gun,enough}.c

djpeg /usr/share/matplotlib/mpl-data/sample_data/grace_hopper.jpg >photo.ppm
record MM-jpeg 4M 14M cjpeg -progressive -quality 90 photo.ppm

oggdec --quiet -o voice.wav /usr/share/sounds/freedesktop/stereo/audio-channel-front-center.oga
record MM-lame 8M 14M lame --quiet voice.wav voice.mp3

record SERV-python 120M 14M python3 -S pages.py

sqlite3 <orders.sql >transactions.sql
record SERV-sqlite 4M 14M sqlite3 <transactions.sql
