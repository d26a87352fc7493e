"""Draw the fields of forms.truth.csv with ocrctl's made-up pen, and write forms.csv, which names the images."""

import csv
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw

from ocrctl.toolkit.vision._pen import write

HERE = Path(__file__).parent


def field(text: str, seed: int) -> Image.Image:
    """Draw a slanted field on a line, sometimes blotted. `~` is a scribble, and an empty value a blank field."""
    rng = np.random.default_rng(seed)
    picture = Image.fromarray(write(" " * 6 if text in ("", "~") else text, seed, height=48))
    slant = rng.uniform(-0.1, 0.25)
    shear = (1, slant, -slant * picture.height / 2, 0, 1, 0)
    picture = picture.transform(picture.size, Image.Transform.AFFINE, shear, Image.Resampling.BILINEAR, fillcolor=255)
    pen = ImageDraw.Draw(picture)
    pen.line([(0, 43), (picture.width, 43)], 170)
    if text == "~":
        pen.line([tuple(point) for point in rng.uniform((10, 6), (picture.width - 10, 40), (24, 2))], 40, 2)
    elif len(text) > 5 and text.isalpha() and rng.random() < 0.6:
        pen.circle((rng.uniform(0.3, 0.7) * picture.width, 22), 9, 255)  # where the pen skipped
    return picture.quantize(8)


def main() -> None:
    with (HERE / "forms.truth.csv").open(encoding="utf-8", newline="") as file:
        header, *rows = csv.reader(file)
    (HERE / "images").mkdir(exist_ok=True)
    for number, row in enumerate(rows):
        for place, column in enumerate(header[1:], 1):
            text = "~" if (row[0], column) == ("h7", "surname") else row[place]
            row[place] = f"images/{row[0]}-{column}.png"
            field(text, 10 * number + place).save(HERE / row[place], optimize=True)
    with (HERE / "forms.csv").open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([header, *rows])


if __name__ == "__main__":
    main()
