#!/usr/bin/env bash
# Installs ocrctl in a clean environment outside the checkout, and runs the forms, image, text and server jobs there.
#
#     scripts/check_install.sh wheel|sdist|git|lowest [FOLDER]
#
# `lowest` installs the wheel with every dependency at its lower bound in pyproject.toml. It needs Python 3.11.
# `git` installs the last commit; the others build from the files as they are. A FOLDER is kept, so that the next check
# finds the dependencies and the cache in it.
set -euo pipefail

source=$(cd "$(dirname "$0")/.." && pwd)
way=${1:-}
[[ $way =~ ^(wheel|sdist|git|lowest)$ ]] || { echo "usage: $0 wheel|sdist|git|lowest [FOLDER]" >&2; exit 2; }
if [ -n "${2:-}" ]; then
    mkdir -p "$2" && cd "$2"
else
    cd "$(mktemp -d)" && trap 'rm -rf "$work"' EXIT
fi
work=$PWD
unset PYTHONPATH
export PIP_DISABLE_PIP_VERSION_CHECK=1

fail() { echo "$way: $*" >&2; exit 1; }
expect() { grep -qF -- "$2" "$1" || { cat "$1" >&2; fail "'$2' is not in $1"; }; }

[ -x venv/bin/python ] || "${PYTHON:-python3}" -m venv venv
PATH=$work/venv/bin:$PATH
rm -rf check-dist check-jobs
case $way in
    wheel|lowest)
        pip wheel --quiet --no-deps --wheel-dir check-dist "$source"
        package=$(echo check-dist/*.whl) ;;
    sdist)
        [ -d tools ] || pip install --quiet --target tools build
        PYTHONPATH=tools python -m build --sdist --outdir check-dist "$source" >/dev/null
        package=$(echo check-dist/*.tar.gz) ;;
    git)
        package=git+file://$source ;;
esac
[ ! -x venv/bin/ocrctl ] || pip uninstall --quiet --yes ocrctl
: >pins.txt
[ "$way" != lowest ] || python "$source/scripts/lowest_versions.py" >pins.txt
pip install --quiet --no-compile --constraint pins.txt "$package"

# Lists are compiled anew, since that needs packages of its own. The machine code is borrowed, which saves minutes.
kernels=$(python -c 'from ocrctl.core.base.cache_location import cache_folder; print(cache_folder() / "kernels")')
export OCRCTL_CACHE=$work/cache
[ -d cache ] || { mkdir cache && if [ -d "$kernels" ]; then cp -R "$kernels" cache/; fi; }

mkdir check-jobs && cd check-jobs
cp -R "$source"/examples/{forms.csv,handwritten,scanned-forms} .
[[ $(python -c 'import ocrctl; print(ocrctl.__file__)') -ef $(echo "$work"/venv/lib/*/site-packages/ocrctl/__init__.py) ]] ||
    fail "ocrctl is not imported from the new environment"
! python -c 'import torch' 2>/dev/null || fail "torch was installed"
ocrctl doctor | tee doctor.txt
expect doctor.txt 'ok       machine code'
expect "$(echo "$work"/venv/lib/*/site-packages/ocrctl/data/text/LICENSE.scowl.txt)" 'Kevin Atkinson'

ocrctl correct forms.csv --profile forms -o forms.out.csv
expect forms.out.csv '001,JOHN,GARCIA,12/03/1984,"$1,204.50",Beverly Hills,CA,90210'

ocrctl correct handwritten/forms.csv --profile forms -o images.out.csv
expect images.out.csv "$(sed -n '2s/\r$//;2p' handwritten/forms.truth.csv)"

ocrctl correct scanned-forms/scans/phone.jpg --profile scanned-forms -o scan.out.xlsx

# Workbooks and PDF files are read by packages of their own.
ocrctl correct forms.csv --profile forms -o book.xlsx
ocrctl correct book.xlsx --profile forms -o book.out.csv
expect book.out.csv '001,JOHN,GARCIA'
python -c 'from PIL import Image; Image.open("scanned-forms/scans/phone.jpg").save("scan.pdf", resolution=200)'
ocrctl correct scan.pdf --profile scanned-forms -o pdf.out.csv

echo 'Tbe gov&rnment said that the rnodern building was sold.' | ocrctl correct - --profile text -o text.out.txt
expect text.out.txt 'The government said that the modern building was sold.'

python "$source/scripts/check_serve.py" "$(find handwritten/images -name '*surname.png' | sort | sed -n 1p)"

echo "$way: the forms, image, text and server jobs ran."
