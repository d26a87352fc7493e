#!/usr/bin/env bash
# Makes the shipped field network as the file $1. Further arguments, such as --resume, go to `ocrctl model train`.
# The fonts are in Debian's fonts-{breip,bwht,comic-neue,dejavu-core,dkg-handwriting,klee,liberation,
# open-sans,rufscript,sjfonts,tlwg-purisa-ttf,tomsontalks,yusei-magic}.
set -euo pipefail
data="${OCRCTL_DATA:-$(dirname "$0")/../../shared/data}/handwriting"

OMP_NUM_THREADS=1 exec ocrctl model train cnn "$data/names/train.csv" "$data"/glyphs/hsf_{0,1,2,3,6}.npz \
    --held-out "$data/names/dev.csv" --from-scratch \
    --set 'hand_fonts=[ComicNeue-Regular.otf, ComicNeue-Light.otf, BecauseWeBuild-Regular.otf,
        BecauseWeCreate-Regular.otf, BecauseWeLearn-Regular.otf, BecauseWeMentor-Regular.otf,
        BecauseWeOrganize-Regular.otf, Breip.ttf, dkg.ttf, KleeOne-Regular.ttf, Rufscript010.ttf,
        Delphine.ttf, SteveHand.ttf, Purisa.ttf, TomsonTalks.ttf, YuseiMagic-Regular.ttf]' \
    --set 'print_fonts=[DejaVuSans.ttf, DejaVuSans-Bold.ttf, DejaVuSansMono.ttf, DejaVuSerif.ttf,
        LiberationSans-Regular.ttf, LiberationSans-Bold.ttf, LiberationSansNarrow-Bold.ttf,
        LiberationSerif-Regular.ttf, LiberationMono-Regular.ttf, OpenSans-Regular.ttf]' \
    -o "$@"
