#!/usr/bin/env bash
# Makes the shipped line network as the file $1. Further arguments, such as --resume, go to `ocrctl model train`.
# The fonts are in Debian's fonts-{breip,comic-neue,dejavu-core,dkg-handwriting,klee,liberation,rufscript,sjfonts,
# tlwg-purisa-ttf,yusei-magic}.
set -euo pipefail
data="${OCRCTL_DATA:-$(dirname "$0")/../../shared/data}/handwriting/lines"

OMP_NUM_THREADS=1 exec ocrctl model train cnn "$data/train.csv" --held-out "$data/dev.csv" --from-scratch \
    --set reads=lines \
    --set 'hand_fonts=[ComicNeue-Regular.otf, ComicNeue-LightItalic.otf, Breip.ttf, dkg.ttf, dkgIt.ttf,
        KleeOne-Regular.ttf, Rufscript010.ttf, Delphine.ttf, SteveHand.ttf, Purisa.ttf, YuseiMagic-Regular.ttf]' \
    --set 'print_fonts=[DejaVuSans.ttf, LiberationSerif-Regular.ttf, LiberationSerif-Italic.ttf]' \
    -o "$@"
