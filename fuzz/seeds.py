"""The seed corpus: valid files from the project's examples, docs and test samples, and small models."""

import gzip
import io
import json
import re
from pathlib import Path

import numpy as np
import openpyxl
import yaml
from PIL import Image
from support.engine_samples import SAMPLES
from support.typesetting import printed

import ocrctl
from ocrctl.core.base import cache
from ocrctl.core.contracts.options import DATA
from ocrctl.core.host.manager import Host
from ocrctl.toolkit.vision._archives import pack

ROOT = Path(__file__).parent.parent
STORED = ROOT / "tests" / "released" / "early"
LINES = ["the old mill", "a tin door", "to the barn", "one red hat"] * 3
FILES = {
    "list.csv": "value,count\nbaker,38\ntanner,29\nJosé,2\n",
    "towns.csv": "code,town,weight\n01,Alba,3\n02,Brea,1\n",
    "confusions.csv": "read,written,count\n1,l,5\nrn,m,2\n,e,1\nl,l,90\n",
}
"""What the seeds' profiles name."""


def patterns():
    grammars = [json.loads(path.read_bytes())["source"]["pattern"] for path in sorted(DATA.glob("grammars/*.json"))]
    own = [r"\d{4}[B-Z]{3}", r"(?i)^(ab|c[^d\s])*?\w{1,3}.$", r"(?x)é \N{EM DASH}? (?P<a>[\W1-3]|)+"]
    return [each.encode() for each in (*own, *grammars) if isinstance(each, str)]


def grammars():
    rules = {"order": r"{depot}-\d{5}(/{part})?", "depot": {"MAD": 70, "BCN": 25}, "part": ["[A-D]", r"\d\d"]}
    return [json.dumps({"rules": rules, "rule": "order", "ignore_case": case}).encode() for case in (False, True)]


def fst_files():
    import pynini

    plain, weighted = pynini.union("ab", "é").closure(1, 3), pynini.string_map([("a", "b", "1"), ("c", "dd", "2")])
    return [fst.write_to_string() for fst in (plain, weighted, weighted.copy().closure())]


def tables():
    text = "".join((ROOT / "examples" / "forms.csv").read_text("utf-8").splitlines(True)[:3]).replace("city", "text")
    titled = 'sep=;\r\nReport;\r\n\r\nid;text;;text\r\n1;"José ""P""\r\nx";;\'=1\r\n2;Łódź\r\n'
    encoded = [titled.encode(encoding, "replace") for encoding in ("utf-8-sig", "utf-16", "utf-32-be", "cp1250")]
    return [text.encode(), b"text\tb\nx\t1\n", b"text\nSMITH, JOHN\n", gzip.compress(text.encode(), mtime=0), *encoded]


def records():
    rows = [
        {"id": "7", "zip": "9O21O", "text": "é", "other": [1.5, {"a": None}]},
        {"id": 8, "zip": {"alternatives": [[["1", 0.9], ["7", 0.1]], [["0", 1.0], ["", 0.0]]]}},
        {"zip": {"ctc": [[0.1, 0.8, 0.1], [0.7, 0.1, 0.2]], "alphabet": "12", "blank": 0}},
        {"zip": {"ctc": [[3, -1, 0]], "alphabet": ["1", "2", ""], "blank": -1}, "text": {"ctc": "none.npy"}},
    ]
    return ["\n".join(map(json.dumps, rows)).encode(), json.dumps(rows).encode(), json.dumps(rows, indent=1).encode()]


def matrices():
    np.save(content := io.BytesIO(), np.array([[0.1, 0.8, 0.1], [0.7, 0.1, 0.2]], np.float32))
    return [content.getvalue(), b"0.1,0.8,0.1\n-2;3;1e-3\n"]


def workbooks():
    sheet = (book := openpyxl.Workbook()).active
    sheet.append(["id", "text", "a", "b", "c"])
    sheet.append([7, "Jos_x00E9_", 45000.5, -1204.5, "=A2"])
    for cell, shown in (("A2", "000"), ("C2", "d mmm yyyy h:mm"), ("D2", '"$"#,##0.00;(0.0%)')):
        sheet[cell].number_format = shown
    book.save(content := io.BytesIO())
    return [content.getvalue()]


def lists():
    return [*(text.encode() for text in FILES.values()), b'baker\n"Smith, J"\n', b"a\t1\nb\t2e3\n"]


def calibrations():
    return [(DATA / "calibrations/zip.json").read_bytes(), next(STORED.glob("*/*/calibration.json")).read_bytes()]


def results():
    return [(STORED / "review-v1" / "results.jsonl").read_bytes()]


def profiles():
    """Collect the profiles in the docs, and one for each plugin with all its options spelled out."""
    pages = "".join(page.read_text("utf-8") for page in sorted(ROOT.glob("docs/**/*.md")))
    blocks = [re.sub(r"\w+\.(csv|txt)", "list.csv", each) for each in re.findall(r"```yaml\n(.*?)```", pages, re.S)]
    table = {"use": "table", "path": "towns.csv", "weight": "weight", "prefixes": {"code": 1}}
    made = [
        {"groups": [{"name": "place", "fields": ["code", "town"], "constraint": table}], "max_error": "1%"},
        {"fields": dict.fromkeys("abc", "amount"), "checks": [{"sum": ["a", "-b"], "equals": "c", "tolerance": 0.01}]},
        {"version": 1, "language": "es", "defaults": {"max_error": 0.1}, "formats": {"csv": {"delimiter": ";"}}},
        *({"fields": {"a": {"type": "any", "aliases": ["b *"], **field}}} for field in _plugin_fields()),
    ]
    return [each.encode() for each in (*(f"---\n{block}" for block in blocks), *map(_as_yaml, made))]


def _plugin_fields():
    needs = {name: {"path": "list.csv"} for name in ("lexicon", "ngram")}
    needs |= {"confusion": {"path": "confusions.csv"}, "pattern": {"regex": r"\d+"}, "checksum": {"module": "es.dni"}}
    needs |= {"grammar": {"rules": {"a": "b+"}}, "words": {"path": "list.csv", "general": False}}
    needs |= {"replace": {"words": {"bakcr": "baker"}, "strings": {"1": "l"}}}
    keys = {"hypothesis_builder": "hypotheses", "postprocessor": "postprocessors"}
    for entry in Host().entries():
        if entry.kind in (*keys, "error_model", "constraint") and entry.plugin.name not in ("table", "context"):
            options = {name: each.default for name, each in entry.options.model_fields.items()}
            plain = {name: value for name, value in options.items() if isinstance(value, int | float | str | None)}
            spec = {"use": entry.plugin.name, **plain, **needs.get(entry.plugin.name, {})}
            yield {"constraint": {"use": "lexicon", "path": "list.csv"}, keys.get(entry.kind, entry.kind): spec}


def _as_yaml(document):
    return yaml.safe_dump(json.loads(json.dumps(document)), explicit_start=True)


def caches():
    cache._save({"a": np.arange(5), "b": np.zeros((2, 1), [("x", "u1", (2,)), ("y", "f4")])}, content := io.BytesIO())
    return [content.getvalue()[:-4]]


def documents(name):
    return [sample.encode() if isinstance(sample := SAMPLES[name], str) else json.dumps(sample).encode()]


def images():
    picture, kinds = Image.fromarray(printed("a", margin=1)), [("PNG", {}), ("JPEG", {}), ("BMP", {}), ("WEBP", {})]
    for kind, options in (*kinds, ("TIFF", {}), ("TIFF", {"compression": "tiff_lzw", "dpi": (200, 100)})):
        picture.save(content := io.BytesIO(), kind, **options)
        yield content.getvalue()


def models(recognizer):
    """Return seed models: the shipped knn, cut down; the shipped eam and cnn; the others trained on a few lines."""
    if recognizer == "knn":
        with np.load(DATA / "models" / "neighbours.npz") as saved:
            arrays = {name: saved[name][::500] if name in ("points", "owners") else saved[name] for name in saved}
        return [pack(str(arrays.pop("kind")), int(arrays.pop("version")), arrays)]
    if shipped := {"eam": "memory.npz", "cnn": "fields.onnx"}.get(recognizer):
        return [(DATA / "models" / shipped).read_bytes()]
    Path("lesson").mkdir(exist_ok=True)
    for number, line in enumerate(LINES):
        Image.fromarray(printed(line)).save(f"lesson/{number}.png")
        Path(f"lesson/{number}.gt.txt").write_text(line)
    return [ocrctl.train_model(recognizer, "lesson", f"{recognizer}.npz").path.read_bytes()]
