"""Try each stated limit, at it and past it, under a cap on memory and time: python scripts/check_limits.py [WORD...].

Each trial is one command in a process of its own. WORDs pick the trials whose names hold one. Linux only.
"""

import gzip
import json
import os
import resource
import sys
import tempfile
import traceback
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pypdfium2
from PIL import Image

import ocrctl
from ocrctl import cli

MEMORY, SECONDS = 4 << 30, 120  # of address space, and of CPU time
LINE = 1 << 24
FORMS = Path(__file__).resolve().parent.parent / "examples" / "scanned-forms"


def file(name, content):
    Path(name).write_bytes(content.encode() if isinstance(content, str) else content)
    return name


def sparse(name, start, size):
    os.truncate(file(name, start), size)
    return name


def correct(name, *more, profile="forms"):
    return ["correct", name, "--profile", profile, "--jobs", "1", "--to", "jsonl", *more]


def cell(value, field="digits", **more):
    return correct(file("in.jsonl", json.dumps({field: value, **more})))


def table(text, name="in.csv"):
    return correct(file(name, text))


def places(count, alternatives):
    return cell({"alternatives": [[[chr(48 + n), 1 / alternatives] for n in range(alternatives)]] * count})


def frames(count, classes, flat=False):
    matrix = np.lib.format.open_memmap("in.npy", "w+", np.float16, (count, classes))
    matrix[:, 0] = 0.1 if flat else 30
    matrix[5, 1] = 60
    return cell({"ctc": "in.npy", "alphabet": "".join(chr(49 + n) for n in range(classes - 1))})


def nested(depth):
    return json.loads("[" * depth + "]" * depth)


def profile(text):
    return ["profiles", "check", file("p.yaml", text)]


def constraint(**options):
    return profile(json.dumps({"fields": {"a": {"constraint": options}}}, ensure_ascii=False))


def pattern(regex):
    return constraint(use="pattern", regex=regex)


def rules(depth):
    return constraint(use="grammar", rules={f"r{n}": f"a{{r{n + 1}}}" for n in range(depth)} | {f"r{depth}": "b"})


def merges(depth):
    return profile("a0: &a0 {k: 1}\n" + "".join(f"a{n + 1}: &a{n + 1} {{<<: [*a{n}, *a{n}]}}\n" for n in range(depth)))


def wide_class(number):
    return f"[{chr(0x4E00 + number)}-{chr(0x4E00 + 29_000)}]"


def workbook(part, size, method=zipfile.ZIP_DEFLATED):
    openpyxl.Workbook().save("in.xlsx")
    with zipfile.ZipFile("in.xlsx", "a", method) as archive:
        archive.writestr(part, b" " * size)
    return correct("in.xlsx")


def image(width, height):
    picture = Image.new("1", (width, height), 1)
    picture.paste(0, (width // 2, height // 4, width // 2 + height // 20 + 1, 3 * height // 4))
    picture.save("in.png")
    return cell("in.png")


def pdf(pages):
    document = pypdfium2.PdfDocument.new()
    for _ in range(pages):
        document.new_page(612, 792)
    document.save("in.pdf")
    return "in.pdf"


def document(name, content):
    return correct(file(name, content), "--set", "fields.text.postprocessors=[]", profile="text")


def alto(depth=0, words=1):
    line = "<TextLine>" + '<String CONTENT="word"/><SP/>' * 10 + "</TextLine>"
    block = f"<TextBlock>{line * (words // 10 + 1)}</TextBlock>"
    page = f"<Page>{'<ComposedBlock>' * depth}{block}{'</ComposedBlock>' * depth}</Page>"
    return document("in.xml", f"<alto><Layout>{page}</Layout></alto>")


def claiming(size, *names):
    """An archive whose members say that they unpack to `size`."""
    with zipfile.ZipFile("in.npz", "w") as archive:
        for name in names:
            archive.writestr(f"{name}.npy", b"")
            archive.getinfo(f"{name}.npy").file_size = size
    return "in.npz"


def word_list(length):
    return constraint(use="lexicon", path=file("list.txt", f"ab\n{'c' * length}\n"))


# By name: what makes the files and gives the command; its exit code; and something that it must say.
TRIALS = {
    "field: at": (lambda: cell("1" * 1000), 0, ""),
    "field: past": (lambda: cell("1" * 1001), 1, "limit"),
    "search: a hopeless surname": (lambda: cell("qzx0" * 250, "surname"), 0, "review"),
    "alternatives: at": (lambda: places(1000, 256), 0, ""),
    "alternatives: past": (lambda: places(1, 257), 1, "limit"),
    "places: past": (lambda: places(1001, 1), 1, "limit"),
    "lattice: at": (lambda: cell({"alternatives": [[["1", 0.9], ["2" * 19_000, 0.1]]]}), 0, ""),
    "lattice: past": (lambda: cell({"alternatives": [[["1", 0.9], ["2" * 20_000, 0.1]]]}), 1, "limit"),
    "ctc: at": (lambda: frames(10_000, 20_000), 0, ""),
    "ctc: all in doubt": (lambda: frames(10_000, 40, flat=True), 1, "limit"),
    "ctc: past in frames": (lambda: frames(10_001, 3), 1, "limit"),
    "ctc: past in classes": (lambda: frames(6, 20_001), 1, "limit"),
    "ctc: endless text": (lambda: cell({"ctc": sparse("in.txt", "1 ", 5 << 30), "alphabet": "1"}), 1, "limit"),
    "line: at": (lambda: table("text\n" + "a" * (LINE - 1) + "\n"), 0, ""),
    "line: past": (lambda: table("text\n" + "a" * (LINE + 1)), 2, "limit"),
    "line: all commas": (lambda: table("text,b\n" + "," * (LINE - 2) + "a\n"), 1, "cells"),
    "json item: past": (lambda: table('[{"text": "' + "a" * LINE + '"}]', "in.json"), 2, "limit"),
    "json nesting: at": (lambda: cell("1", other=nested(31)), 0, ""),
    "json nesting: past": (lambda: cell("1", other=nested(32)), 1, "nested"),
    "json nesting: far past": (lambda: table('{"text": "a"}\n{"a": ' + "[" * 10**6, "in.jsonl"), 1, "nested"),
    "columns: at": (lambda: table(("text" + ",a" * 16_383 + "\n") * 3), 0, ""),
    "columns: past": (lambda: table(("text" + ",a" * 16_384 + "\n") * 3), 2, "limit"),
    "table: a million empty rows": (lambda: table("text,b\nx,y\n" + ",\n" * 10**6), 0, ""),
    "table: quotes that chain": (lambda: table("text,b\n" + 'x","y\n' * 20_000), 0, ""),
    "gzip: past": (lambda: table(gzip.compress(b"a" * (1 << 20)) * 101, "in.csv.gz"), 2, "200 times"),
    "workbook: past": (lambda: workbook("xl/worksheets/more.xml", 21 << 20), 2, "200 times"),
    "workbook text: past": (lambda: workbook("xl/more.xml", 257 << 20, zipfile.ZIP_STORED), 2, "256 MB"),
    "image: at": (lambda: image(10_000, 5000), 0, ""),
    "image: past": (lambda: image(10_001, 5000), 1, "limit"),
    "image side: at": (lambda: image(30_000, 40), 0, ""),
    "image side: at, upright": (lambda: image(40, 30_000), 0, ""),
    "image side: past": (lambda: image(30_001, 40), 1, "limit"),
    "image bytes: past": (lambda: cell(sparse("in.png", b"\x89PNG", 513 << 20)), 1, "limit"),
    "pages: past": (lambda: correct(pdf(10_001), profile=str(FORMS)), 1, "limit"),
    "blank's pages: past": (lambda: ["profiles", "new", "p.yaml", "--from", pdf(33)], 2, "limit"),
    "document: past": (lambda: document("in.txt.gz", gzip.compress(b"word " * (1 << 18)) * 205), 2, "limit"),
    "document: 16 MB of text": (lambda: document("in.txt", "some words\n" * (LINE // 11)), 0, ""),
    "document tags: at": (lambda: alto(words=1_363_000), 0, ""),
    "document tags: past": (lambda: alto(words=1_364_000), 2, "limit"),
    "context: a long line": (lambda: correct(file("in.txt", "tbe old rnill " * 15_000), profile="text"), 0, ""),
    "context: a long word": (lambda: correct(file("in.txt", "ab" * 10**6), profile="text"), 0, ""),
    "context: all signs": (lambda: correct(file("in.txt", "a-.'" * 50_000), profile="text"), 0, ""),
    "xml nesting: at": (lambda: alto(depth=193), 0, ""),
    "xml nesting: past": (lambda: alto(depth=201), 2, "nested"),
    "profile size: at": (lambda: profile("summary: " + "a" * ((1 << 20) - 9)), 0, ""),
    "profile size: past": (lambda: profile("summary: " + "a" * (1 << 20)), 2, "at most"),
    "profile items: past": (lambda: profile(f"a: &a [{'1,' * 400}]\nb: [{'*a,' * 400}]"), 2, "items"),
    "profile items: merges": (lambda: merges(40), 2, ""),
    "profile: 3,000 fields": (
        lambda: correct(
            file("in.csv", "f1\na\n"),
            profile=file("p.yaml", "fields:\n" + "".join(f"  f{n}: text\n" for n in range(3000))),
        ),
        0,
        "",
    ),
    "profile nesting: past": (lambda: profile("a: " + "[" * 10**5), 2, "nested"),
    "list value: at": (lambda: word_list(1000), 0, ""),
    "list value: past": (lambda: word_list(1001), 2, "at most"),
    "pattern length: at": (lambda: pattern("ab|" * 3333 + "c"), 0, ""),
    "pattern length: all different": (lambda: pattern("".join(chr(0x4E00 + n) for n in range(9000))), 0, ""),
    "pattern length: past": (lambda: pattern("a" * 10_001), 2, "longer"),
    "pattern count: at": (lambda: pattern(r"\d{1,1000}"), 0, ""),
    "pattern count: past": (lambda: pattern(r"\d{1001}"), 2, "repeats"),
    "pattern nesting: at": (lambda: pattern("(" * 50 + "a" + ")" * 50), 0, ""),
    "pattern nesting: past": (lambda: pattern("(" * 51 + "a" + ")" * 51), 2, "nested"),
    "rule nesting: at": (lambda: rules(50), 0, ""),
    "rule nesting: past": (lambda: rules(51), 2, "nested"),
    "pattern class: at": (lambda: pattern(f"[{chr(0x4E00)}-{chr(0x4E00 + 29_999)}]"), 0, ""),
    "pattern class: past": (lambda: pattern(f"[{chr(0x4E00)}-{chr(0x4E00 + 30_000)}]"), 2, "class"),
    "pattern class: many wide ones": (lambda: pattern("".join(map(wide_class, range(2000)))), 2, "class"),
    "pattern optional: at": (lambda: pattern("a?" * 100), 0, ""),
    "pattern optional: past": (lambda: pattern("a?" * 101), 2, "optional"),
    "pattern states: at": (lambda: pattern("[ab]*a[ab]{12}"), 0, ""),
    "pattern states: past": (lambda: pattern("[ab]*a[ab]{40}"), 2, "states"),
    "pattern arcs: at": (lambda: pattern("[Ā-˿]{970}"), 0, ""),
    "pattern arcs: past": (lambda: pattern("[Ā-˿]{980}"), 2, "arcs"),
    "model: past": (lambda: ["model", "show", claiming(2 << 30, "kind")], 2, "damaged"),
    "labelled images: past": (
        lambda: ["model", "train", "knn", claiming(5 << 30, "images", "labels"), "-o", "m.npz"],
        2,
        "limit",
    ),
}


def forked(work):
    """The exit code and the resource usage of some work in a child."""
    sys.stdout.flush()
    if not (child := os.fork()):
        code = 99
        try:
            work()
            code = 0
        except SystemExit as ended:
            code = ended.code or 0
        except BaseException:
            traceback.print_exc()
        finally:
            sys.stdout.flush()
            os._exit(code)
    _, status, usage = os.wait4(child, 0)
    return os.waitstatus_to_exitcode(status), usage


def capped():
    resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY))
    resource.setrlimit(resource.RLIMIT_CPU, (SECONDS, SECONDS))
    for stream in (1, 2):
        os.dup2(os.open("said", os.O_WRONLY | os.O_CREAT | os.O_APPEND), stream)
    cli.run(json.loads(Path("command").read_bytes()))


def passes(name, prepare, expected, phrase):
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        if forked(lambda: file("command", json.dumps(prepare())))[0]:
            sys.exit(f"{name}: its files could not be made")
        code, usage = forked(capped)
        said = Path("said").read_text(errors="replace")
    is_right = code == expected and phrase in said and "MemoryError" not in said
    cost = f"{usage.ru_utime + usage.ru_stime:5.1f} s {usage.ru_maxrss >> 10:6,} MB"
    print(f"{'ok' if is_right else 'FAILED':7}{name:32}{cost}" + f"  exit {code}: {said[-400:]!r}" * (not is_right))
    return is_right


if __name__ == "__main__":
    ocrctl.load_profile("forms").correct("digits", "1")  # the children inherit the loaded search
    chosen = [name for name in TRIALS if not sys.argv[1:] or any(word in name for word in sys.argv[1:])]
    sys.exit(not all([passes(name, *TRIALS[name]) for name in chosen]))  # noqa: C419
