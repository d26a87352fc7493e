"""The contract tests pass every built-in, and fail each way of breaking a contract."""

import io
import itertools
import json
import shutil
from dataclasses import replace

import numpy as np
import pytest
from support.engine_samples import SAMPLES

import ocrctl
from ocrctl import Batch, Candidate, Change, Document, Lattice, Passage, Reading, Record
from ocrctl.core.host.manager import Host
from ocrctl.testing import check_plugin

BUILT_IN = [key for key, owner in Host().owners.items() if owner.is_own]


@pytest.mark.parametrize(("kind", "name"), BUILT_IN)
def test_every_built_in_keeps_its_contract(kind, name, write):
    if name == "tesseract" and not shutil.which("tesseract"):
        pytest.skip("Tesseract is not installed")
    sample = (SAMPLES | {"text": "Tbe old mill\n"}).get(name.replace("-", "_")) if kind == "format" else None
    samples = [write("sample", sample if isinstance(sample, str | bytes) else json.dumps(sample))] if sample else []
    check_plugin(name, kind=kind, samples=samples)


class Stub:
    def __init__(self, **methods):
        vars(self).update(methods)


def offering(kind, build, **more):
    plugins = [ocrctl.Plugin("bad", build, **more)]
    return type("Package", (), {f"ocrctl_{kind}s": ocrctl.hookimpl(lambda self: plugins)})()


def constraint(**methods):
    builder = ocrctl.AcceptorBuilder()
    builder.final(end := builder.state())
    builder.values(0, end, {"90210": 1})
    return type("Bad", (ocrctl.Constraint,), methods)(builder.build())


def errors(probability=lambda read, written: 0.9 if read == written else 0.001, rules=()):
    return Stub(probability=probability, rules=lambda: rules)


def lines(write, keep=slice(None)):
    def read(source):
        return Batch(Record("1", {"a": line}) for line in source.path.read_text("utf-8", "replace").splitlines()[keep])

    return Stub(read=read, write=write)


def write_values(results, layout, stream):
    stream.write("".join(f"{result.fields['surname'].value}\n" for result in results).encode())


def document(content, name):
    text = content.decode(errors="replace")
    return Document(passage=Passage(text), place=str, rewrite=lambda changes: content)


COUNT = itertools.count()
BREACHES = [
    ("preprocessor", lambda image: image / 255, "holds float64"),
    ("preprocessor", lambda image: np.dstack([image] * 3), "not rows and columns"),
    ("preprocessor", lambda image: np.invert(image, out=image), "changed the image"),
    ("recognizer", lambda images: [Reading("a")], "1 readings for 3 images"),
    ("recognizer", lambda images: ["a" for _ in images], "str, not a Reading"),
    ("recognizer", lambda images: [Reading(str(len(images))) for _ in images], "one at a time"),
    ("recognizer", lambda images: [Reading("a", [[("a", 90)]]) for _ in images], "90, not a number from 0 to 1"),
    ("recognizer", lambda images: [Reading("a", ctc=-np.ones((2, 2)), classes=["", "a"])], "must hold probabilities"),
    ("hypothesis_builder", lambda reading: reading.text, "str, not a Lattice"),
    ("hypothesis_builder", lambda reading: Lattice.from_slots(reading.alternatives), "it raised TypeError"),
    ("hypothesis_builder", lambda reading: replace(Lattice.from_text("a"), cost=3), "cheapest path"),
    ("error_model", errors(lambda read, written: -np.log(0.01)), "not a number from 0 to 1"),
    ("error_model", errors(lambda read, written: float("nan")), "nan"),
    ("error_model", errors(lambda read, written: 0.5), "sum to 13.50"),
    ("error_model", errors(lambda read, written: 0.9 * (ord(read) == ord(written))), "it raised TypeError"),
    ("error_model", errors(rules=[("rn", "m")]), r"not \(read, written, probability\)"),
    ("constraint", ["90210"], "list, not a Constraint"),
    ("constraint", lambda: constraint(key=lambda self, value: str(int(value))), "gives a key for any text"),
    ("constraint", lambda: constraint(pass_rate=lambda self, string: 11), "pass_rate"),
    ("constraint", lambda: constraint(spell=lambda self, string, read: None), "NoneType, not text"),
    ("postprocessor", lambda *_: [Candidate("a", 7)], "7, not a number"),
    ("postprocessor", lambda *_: [Candidate("a", 0.8), Candidate("b", 0.8)], "sum to 1.60"),
    ("postprocessor", lambda *_: [Candidate("a", 0.1), Candidate("b", 0.8)], "not the first"),
    ("postprocessor", lambda *_: None, "NoneType, not a list"),
    ("postprocessor", lambda _, found, field: [found[0]], "for no candidates, it raised IndexError"),
    ("postprocessor", lambda lattice, *_: [Candidate("a", 0.5, f"{lattice.text} is odd")], "quotes the value"),
    ("postprocessor", lambda *_: [Candidate(str(next(COUNT)), 0.5)], "another the second time"),
    ("postprocessor", lambda _, found, field: print("hello") or found, "standard output"),
    ("postprocessor", lambda *_: exit(3), "it raised SystemExit"),
    ("postprocessor", Stub(revise=lambda *_: [Change(0, 2, "a", 1), Change(1, 3, "b", 1)]), "not overlap"),
    ("postprocessor", Stub(revise=lambda *_: [Change(0, 1, "a\n", 1)]), "line breaks"),
    ("format", lines(lambda *given: write_values(*given) or given[2].close()), "closed the stream"),
    ("format", lines(lambda results, layout, stream: None), "did not take every result"),
    ("format", lines(write_values, slice(1, None)), "wrote 5 records, and read 4"),
    ("format", Stub(read=lambda source: json.load(io.FileIO(source.path)), write=write_values), "JSONDecodeError"),
    ("format", Stub(open=document), "a change was not written"),
]


@pytest.mark.parametrize(("kind", "built", "message"), BREACHES, ids=[f"{each[0]}: {each[2]}" for each in BREACHES])
def test_a_breach_is_found_and_named(kind, built, message, write):
    built = built() if kind == "constraint" and callable(built) else built
    samples = [write("sample", "the old mill")] if hasattr(built, "open") else []
    with pytest.raises(AssertionError, match=f"the {kind.replace('_', ' ')} 'bad': .*{message}"):
        check_plugin("bad", plugins=[offering(kind, lambda options: built)], samples=samples)


def test_the_stubs_pass_where_nothing_is_broken():
    for kind, built in ("error_model", errors()), ("constraint", constraint()), ("format", lines(write_values)):
        check_plugin("bad", plugins=[offering(kind, lambda options, built=built: built)])


def test_a_signature_may_not_take_other_formats_files():
    with pytest.raises(AssertionError, match="for some XML, its signature is found"):
        check_plugin("bad", plugins=[offering("format", lambda options: Stub(open=document), signature="<[?]xml")])


PLUGIN = """
import ocrctl

class Options(ocrctl.PluginOptions):
    sure: float

def build(options):
    return lambda lattice, found, field: [ocrctl.Candidate(lattice.text, 1 / options.sure)]

@ocrctl.hookimpl
def ocrctl_postprocessors():
    return [ocrctl.Plugin("sure", build, Options)]
"""


def test_the_command_tells_by_its_exit_code(run, write):
    write("mine.py", PLUGIN)
    check = "plugins", "check", "sure", "--plugin", "mine.py"
    passed, failed, lacking = run(*check, "--set", "sure=2"), run(*check, "--set", "sure=0"), run(*check)
    assert (passed.code, failed.code, lacking.code) == (0, 1, 2)
    assert "ZeroDivisionError: float division by zero (mine.py, line 8)" in failed.out
    assert "the postprocessor 'sure': sure: this key is required" in lacking.err


def test_a_file_that_does_not_load_or_whose_name_is_taken_fails_its_check(run, write):
    write("broken.py", "import ocrctl\n1 / 0")
    write("taken.py", PLUGIN.replace('"sure"', '"wfst"'))
    assert run("plugins", "check", "broken", "--plugin", "broken.py").code == 1
    assert "offers 'wfst', which is taken" in run("plugins", "check", "wfst", "--plugin", "taken.py").out


def test_what_could_not_be_tried_is_not_called_a_pass(run):
    assert "skipped opens a file, and writes changes back if it can: it needs" in run("plugins", "check", "alto").out
