"""Small forms for the tests, made with the example's renderer."""

import random
import runpy
from functools import cache
from pathlib import Path
from types import SimpleNamespace

import numpy as np
from PIL import Image

from ocrctl.toolkit.vision import Pen

EXAMPLE = Path(__file__).parents[2] / "examples" / "scanned-forms"
render = SimpleNamespace(**runpy.run_path(str(EXAMPLE / "render.py")))
BACK = {"title": "Terms of the loan", "given_name": "Sponsor", "city": "Branch", "phone": "Fax number"}


@cache
def printed(**words):
    return render.printed(render.WORDS | words)


def written(values, **words):
    return render.filled(printed(**words), values, Pen(np.random.default_rng(1), neat=True).glyph, random.Random(5))[0]


def scan(values, turn=2, dpi=120, slant=0, **words):
    return render.scanned(written(values, **words), random.Random(0), dpi, turn, 3, slant)[0]


def save(name, *pages):
    first, *rest = map(Image.fromarray, pages)
    Path(name).parent.mkdir(exist_ok=True)
    first.save(name, **({"save_all": True, "append_images": rest} if rest else {}))
    return name


def pdf(page, content="", catalog="", trailer="", more=()):
    """A PDF of one Letter page. The objects in `more` are numbered from 5."""
    font = "/Font << /F << /Type /Font /Subtype /Type1 /BaseFont /Helvetica >> >>"
    objects = [
        f"<< /Type /Catalog /Pages 2 0 R {catalog} >>",
        "<< /Type /Pages /Kids [3 0 R] /Count 1 >>",
        f"<< /Type /Page /Parent 2 0 R /MediaBox [0 0 612 792] /Contents 4 0 R "
        f"/Resources << {font} /XObject << /X 5 0 R >> >> {page} >>",
        f"<< /Length {len(content)} >>\nstream\n{content}\nendstream",
        *more,
    ]
    text, table = "%PDF-1.4\n", ""
    for number, each in enumerate(objects, 1):
        table += f"{len(text):010} 00000 n \n"
        text += f"{number} 0 obj\n{each}\nendobj\n"
    size = len(objects) + 1
    ending = f"trailer\n<< /Size {size} /Root 1 0 R {trailer} >>\nstartxref\n{len(text)}\n%%EOF\n"
    return f"{text}xref\n0 {size}\n0000000000 65535 f \n{table}{ending}"
