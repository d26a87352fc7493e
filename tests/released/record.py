"""Record a release: its public interface, and a small file of every format that it stores. See README.md."""

import json
import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import httpx
import surface
from PIL import Image

import ocrctl
from ocrctl.vision import pen

EXAMPLES = Path(ocrctl.__file__).parent.parent / "examples"
LINES = ["THE OLD MILL", "A MILL ON THE HILL", "THE HILL IS OLD", "ALL THE TIME", "HE SOLD THE MILL", "IT IS A HOME"]
TEXT = "Tbe miller sold the old rnill to Mr. Quennell.\nThe com mittee met ofthe Quennell farnily on a cold dav.\n"
TRUE_TEXT = "The miller sold the old mill to Mr. Quennell.\nThe committee met of the Quennell family on a cold day.\n"
PLUGIN_KINDS = [*(kind.replace("_", "-") for kind in surface.KINDS), "reviser", "field-type"]
MODELS = {  # by file: the recognizer, the samples, and how to train it
    "fields.onnx": ("cnn", "lines", "--set", "steps=2"),
    "glyphs.onnx": ("cnn", "glyphs", "--set", "steps=2", "--set", "reads=glyphs"),
    "lines.onnx": ("cnn", "lines", "--set", "steps=2", "--set", "reads=lines"),
    "eam.npz": ("eam", "glyphs", "--from-scratch"),
    "knn.npz": ("knn", "glyphs", "--from-scratch"),
    "hmm.npz": ("hmm", "lines", "--set", "gaussians=1"),
    "multiscale.npz": ("multiscale", "lines"),
}
EVERY_KEY = """\
# Every key that a profile may have.
version: 1
extends: forms
summary: Every key.
language: en
max_error: 2%
template: {blank: blank.png, skip_empty_pages: true}
defaults: {recognizer: cnn}
formats: {csv: {encoding: utf-8}}
fields:
  trade:
    type: any
    summary: A trade.
    aliases: [occupation]
    max_error: 5%
    running: false
    box: [100, 330, 640, 60]
    page: 1
    comb: 12
    preprocessors: [despeckle]
    recognizer: {model: "ocrctl:models/fields.onnx"}
    hypotheses: [ctc, best]
    error_model: {use: shapes, noise: 0.5}
    constraint: {use: lexicon, path: trades.txt, open: false}
    postprocessors: [wfst]
    calibration: "ocrctl:calibrations/state.json"
    image_calibration: "ocrctl:calibrations/state.json"
    joint_calibration: "ocrctl:calibrations/state.json"
  tax: amount
  mrz: false
groups:
  - {name: place, fields: [code, village], constraint: {use: table, path: villages.csv, weight: weight}}
checks:
  - {name: bill, sum: [subtotal, tax], equals: total, tolerance: 0.01}
  - {order: [start_date, end_date], strict: true}
"""


def run(*arguments):
    return subprocess.run(
        [sys.executable, "-m", "ocrctl", *map(str, arguments)], check=True, stdout=subprocess.PIPE
    ).stdout


def record_profiles():
    Path("profile").mkdir()
    shutil.copy(EXAMPLES / "scanned-forms/blank.png", "profile")
    Path("profile/every-key.yaml").write_text(EVERY_KEY)
    Path("profile/trades.txt").write_text("baker\nminer\nweaver\n")
    Path("profile/villages.csv").write_text("code,village,weight\n1001,Alton,2\n2011,Burton,1\n")
    run("profiles", "new", "profile/started.yaml")
    run("profiles", "new", "profile/proposed.yaml", "--from", "profile/blank.png")


def record_trained_folders(scratch):
    for name in "forms.csv", "forms.truth.csv":
        header, *rows = (EXAMPLES / name).read_text().splitlines()
        copies = [f"{copy}{row}" for copy in range(1, 5) for row in rows]
        (scratch / name).write_text("\n".join([header, *copies]) + "\n")
    run("train", scratch / "forms.csv", "--truth", scratch / "forms.truth.csv", "--profile", "forms", "-o", "trained")
    images = shutil.copytree(EXAMPLES / "handwritten", scratch / "handwritten")
    for name in "forms.csv", "forms.truth.csv":
        header, *rows = ((row.split(",")[0], row.split(",")[2]) for row in (images / name).read_text().splitlines())
        (images / name).write_text(
            "id,surname\n" + "".join(f"{copy}{id},{cell}\n" for copy in "ab" for id, cell in rows)
        )
    run(
        "train",
        images / "forms.csv",
        "--truth",
        images / "forms.truth.csv",
        "--profile",
        "forms",
        "-o",
        "trained-images",
    )
    for name, text in ("read", TEXT), ("true", TRUE_TEXT):
        (scratch / name).mkdir()
        for number in range(12):
            (scratch / name / f"{number}.txt").write_text(text)
    run("train", scratch / "read", "--truth", scratch / "true", "--profile", "text", "-o", "trained-text")
    run("lexicon", "build", "--corpus", scratch / "true", "--collection", scratch / "read", "-o", "lexicon")


def record_models(scratch):
    Path("models").mkdir()
    (scratch / "lines").mkdir()
    for seed, line in enumerate(LINES * 4):
        Image.fromarray(pen.write(line, seed)).save(scratch / f"lines/{seed}.png")
        (scratch / f"lines/{seed}.gt.txt").write_text(line)
    for letter in "DEHILMOT":
        (scratch / "glyphs" / letter).mkdir(parents=True)
        for seed in range(12):
            Image.fromarray(pen.write(letter, seed)).save(scratch / f"glyphs/{letter}/{seed}.png")
    Image.fromarray(pen.write(LINES[0], 99)).save("models/line.png")
    readings = {}
    for name, (recognizer, samples, *options) in MODELS.items():
        run("model", "train", recognizer, scratch / samples, *options, "-o", f"models/{name}")
        field = {"type": "any", "recognizer": {"use": recognizer, "model": f"models/{name}"}}
        read = ocrctl.load_profile("forms", {"fields.x": field}).correct("x", Path("models/line.png")).read
        readings[name] = {"recognizer": recognizer, "read": read}
    return readings


@contextmanager
def reviewing(results):
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    command = [sys.executable, "-m", "ocrctl", "review", results, "--port", str(port), "--no-browser"]
    with subprocess.Popen(command, stderr=subprocess.PIPE) as server:
        next(line for line in server.stderr if line.startswith(b"Reviewing"))
        time.sleep(2)
        try:
            with httpx.Client(base_url=f"http://127.0.0.1:{port}", trust_env=False, timeout=300) as client:
                yield client
        finally:
            server.send_signal(2)


def decide(client, values, audit=False):
    """Decide the next items as the release's page does. None marks one unreadable."""
    asking = {"reviewer": "reviewer", "audit": audit}
    item = client.post("/next", json=asking).raise_for_status().json()["item"]
    for value in values:
        held = {"item": item["id"], "seen": item["seen"], "drawn": item["drawn"], "value": value, "forced": True}
        item = client.post("/decide", json=asking | held).raise_for_status().json()["item"]


def record_reviews():
    Path("review").mkdir()
    shutil.copy(EXAMPLES / "forms.csv", "review")
    shutil.copy(EXAMPLES / "scanned-forms/scans/fax.tif", "review")
    shutil.copy(EXAMPLES / "scanned-forms/blank.png", "review")
    shutil.copy(EXAMPLES / "scanned-forms/profile.yaml", "review")
    Path("review/letter.txt").write_text(TEXT)
    os.chdir("review")
    exports = {}
    for source, profile in ("forms.csv", "forms"), ("letter.txt", "text"), ("fax.tif", "profile.yaml"):
        results = f"{Path(source).stem}.jsonl"
        run("correct", source, "--profile", profile, "--max-error", "0.1%", "-o", results)
        with reviewing(results) as client:
            decide(client, ["TYPED", None])
            if source == "forms.csv":
                decide(client, ["AUDITED"], audit=True)
        exports[results] = [json.loads(line) for line in run("review", results, "--to", "jsonl").splitlines()]
    os.chdir("..")
    return exports


def main(folder):
    (folder / "stored").mkdir(parents=True)
    (folder / "public.json").write_text(json.dumps(surface.describe(), indent=1, ensure_ascii=False) + "\n")
    for kind in PLUGIN_KINDS:
        run("plugins", "new", folder / "plugins" / f"released-{kind}", "--kind", kind)
    os.chdir(folder / "stored")
    with tempfile.TemporaryDirectory() as scratch:
        record_profiles()
        reviews = record_reviews()
        record_trained_folders(Path(scratch))
        expected = {"reviews": reviews, "models": record_models(Path(scratch))}
    Path("expected.json").write_text(json.dumps(expected, indent=1, ensure_ascii=False) + "\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
