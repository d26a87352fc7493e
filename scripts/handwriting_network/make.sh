#!/usr/bin/env bash
# Makes handwriting.onnx, fusion.json and calibrations/images.json in ocrctl/data, from the data in $1.
# $2 is a scratch folder. Run it again to go on after an interruption.
# The fonts are in Debian's fonts-{breip,comic-neue,dancingscript,dejavu-core,dejavu-extra,dkg-handwriting,
# ecolier-court,kaushanscript,klee,kristi,liberation,rufscript,sjfonts,urw-base35,yusei-magic}.
set -euo pipefail
export OMP_NUM_THREADS=1
here="$(dirname "$0")" data="$1" cache="$2/features" draft="$2/draft.onnx"

python "$here/cache_features.py" "$data" "$cache"
# The draft aligns the lines for pasting. It is kept from two sources, so that they can stand for a stranger's forms.
[ -e "$draft" ] || python "$here/train.py" "$cache" "$draft" --steps 500 --without streets-de registers-fr
python "$here/cache_features.py" "$data" "$cache" "$draft"
python "$here/train.py" "$cache" "$2/handwriting.onnx" --steps 6000
cp "$2/handwriting.onnx" "$here/../../ocrctl/data/models/"
python "$here/fit_fusion.py" "$data" "$cache" "$draft"
