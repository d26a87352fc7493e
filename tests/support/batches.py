"""A quick profile whose plugin can be watched and made to die, and small batches of each kind."""

import json
from pathlib import Path

import numpy as np
from support.paper import BACK, printed, save, scan

HANDWRITTEN = Path(__file__).parents[2] / "examples" / "handwritten" / "images"
PLUGIN = """
import os
from pathlib import Path

import ocrctl


class Options(ocrctl.PluginOptions):
    ending: ocrctl.ProfilePath
    notes: str


def build(options):
    ending, notes = options.ending.read_text(), Path(options.notes)

    def note(name, text):
        with (notes / name).open("a") as file:
            file.write(f"{text}\\n")

    def process(lattice, candidates, field):
        note("seen", lattice.text)
        if (fuse := notes / f"die-at-{lattice.text}").exists():
            fuse.unlink()
            os.kill(os.getpid(), 9)
        return [ocrctl.Candidate(lattice.text + ending, 1 - int(lattice.text[-2:]) / 1000)]

    note("built", os.getpid())
    return process


@ocrctl.hookimpl
def ocrctl_postprocessors():
    return [ocrctl.Plugin("ending", build, Options)]
"""
WATCHED = ("-p", "p.yaml", "--plugin", "ending.py")


def watched(count):
    """In the current folder: in.csv, whose codes are 1000 and up, and what `WATCHED` names."""
    Path("notes").mkdir()
    Path("ending.py").write_text(PLUGIN)
    Path("ending").write_text("!")
    use = {"use": "ending", "ending": "ending", "notes": str(Path("notes").resolve())}
    Path("p.yaml").write_text(json.dumps({"max_error": "3%", "fields": {"code": {"postprocessors": [use]}}}))
    rows = [f"{number},{1000 + number},kept" + ",stray" * (number == 5) for number in range(count)]
    Path("in.csv").write_text("id,code,note\n" + "\n".join(rows) + "\n")


def noted(name):
    """What the plugin has noted since this was last asked."""
    path = Path("notes", name)
    lines = path.read_text().split() if path.exists() else []
    path.unlink(missing_ok=True)
    return lines


def images(count):
    """Cells that name images and matrices, of which some are missing or damaged."""
    Path("crops").mkdir()
    for number in 1, 2, 3:
        Path(f"crops/{number}.png").write_bytes((HANDWRITTEN / f"h{number}-zip.png").read_bytes())
    Path("crops/cut.png").write_bytes(Path("crops/1.png").read_bytes()[:200])
    np.save("crops/m.npy", np.eye(3)[[1, 0, 2]])
    odd = ["crops/cut.png", "crops/none.png", {"image": "crops\\2.png"}, "9O21O"]
    odd += [{"ctc": f"crops/{name}.npy", "alphabet": "12"} for name in ("m", "none")]
    cells = [*(f"crops/{number % 3 + 1}.png" for number in range(count)), *odd]
    Path("in.jsonl").write_text("".join(json.dumps({"digits": cell}) + "\n" for cell in cells))


def scans():
    """Forms of two pages: in order, out of order, with an empty page, and a file that is none."""
    save("blank.tif", printed(), printed(**BACK))
    fields = "a: {type: text, box: [200, 660, 1280, 120]}, b: {type: text, page: 2, box: [200, 1300, 1280, 120]}"
    Path("form.yaml").write_text(f"template: {{blank: blank.tif, skip_empty_pages: true}}\nfields: {{{fields}}}")
    front, back = scan({"given_name": "ANNA"}), scan({"city": "RENO"}, **BACK)
    save("in/a.pdf", front, np.full((900, 700), 240, np.uint8), back, back, front)
    Path("in/b.png").write_text("no image")
    save("in/c.png", front)


def prose(count):
    text = "tbe committee met in a rnodern building and the gov&rnment said that {} had gone home.\n"
    Path("pages").mkdir()
    for number in range(count):
        Path(f"pages/{number}.txt").write_text(text.format("Quenbv" if number == count - 1 else "Quenby"))
