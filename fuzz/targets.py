"""A fuzz target for each kind of file. A target works in the current folder, and may refuse its input but not crash."""

import os
import zlib
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

import seeds
from support.engine_files import opened, random_changes
from support.engine_samples import SAMPLES
from support.typesetting import printed

import ocrctl
from ocrctl.core.base import cache as arrays
from ocrctl.core.host.manager import Host
from ocrctl.core.io.images import load_image
from ocrctl.core.io.yaml_files import parse
from ocrctl.core.pipeline.plan import Plan
from ocrctl.core.profiles.settings import read_layers
from ocrctl.core.wfst.compiler import files
from ocrctl.core.wfst.compiler.rules import Source, compile_source
from ocrctl.server.review.results import read_results, to_text

host = cache(Host)
VALUES = ["bakcr", "12/O3/1984", {"ctc": [[0.2, 0.8], [0.6, 0.4]], "alphabet": "1"}, {"alternatives": [[["1", 0.6]]]}]


class Target(NamedTuple):
    read: Callable[[bytes], object]
    seeds: Callable[[], Iterable[bytes]]

    def attempt(self, data: bytes) -> bool:
        """Return whether the data was accepted. A refusal is fine, unless it reports that a built-in plugin crashed."""
        for name, text in seeds.FILES.items():
            if not Path(name).exists():
                Path(name).write_text(text, "utf-8")
        try:
            with arrays.scratch_cache(Path("cache")):
                self.read(data)
        except ocrctl.OcrctlError as error:
            causes = [error]
            while causes[-1].__cause__:
                causes.append(causes[-1].__cause__)
            if any(isinstance(each, ocrctl.PluginError) for each in causes):
                raise causes[-1] from None
            return False
        return True


def saved(data, name="input"):
    Path(name).write_bytes(data)
    return Path(name)


def profile_of(*layers):
    return ocrctl.Profile(Plan("fuzzed", list(layers), host()))


def check(fields):
    for field in fields:
        assert 0 <= field.confidence <= 1, f"a confidence of {field.confidence}"
        assert "failed with" not in (field.reason or ""), field.reason


@cache
def plain():
    return profile_of({"fields": {"text": "text", "zip": "zip"}})


def pattern(data):
    compile_source(Source(data.decode(errors="replace"), folded=len(data) % 2 == 0)).acceptor()


def grammar(data):
    if isinstance(options := parse(data.decode(errors="replace"), "fuzzed"), dict):
        host().choose("constraint", {**options, "use": "grammar"}, "").build()


def fst_file(data):
    files.read(saved(data), None, None, folded=False).acceptor()


def table(data):
    """Read a table whose name does not tell its format, and check that the results can be read again."""
    plain().correct_files(saved(data), os.devnull)
    plain().correct_files("input", "results.jsonl")
    try:
        found = list(read_results(Path("results.jsonl")))
    except ocrctl.InputError as error:
        raise AssertionError("the results cannot be read back") from error
    check(field for result in found for field in result.fields.values())


def matrix(data):
    path = saved(data, "input.npy" if data.startswith(b"\x93") else "input")
    check([plain().correct("zip", {"ctc": path.name, "alphabet": "12"})])


def word_list(data):
    saved(data, "input.csv")
    is_confusions = b"read" in data
    key, plugin = ("error_model", "confusion") if is_confusions else ("constraint", "lexicon")
    field = {"type": "digits", key: {"use": plugin, "path": "input.csv"}}
    check([profile_of({"fields": {"a": field}}).correct("a", "bakcr")])


def calibration(data):
    profile = profile_of({"fields": {"a": {"type": "any", "calibration": saved(data).name}}})
    check([profile.correct("a", "bakcr")])


def results(data):
    list(map(to_text, read_results(saved(data))))


def profile(data):
    """Load a profile and correct a few values in each field, unless that would compile a large shipped list."""
    plan = Plan("fuzzed", read_layers(saved(data, "input.yaml").name, host()), host())
    assert plan.hash
    own = [*plan.layers[-1].get("fields", ()), *(name for group in plan.groups for name in group["fields"])]
    names = [name for name in own if name in plan.fields and _is_light(plan.fields[name])]
    for result in ocrctl.Profile(plan).correct_records(dict.fromkeys(names, value) for value in VALUES if names):
        check(result.fields.values())


def _is_light(field):
    is_general = field["constraint"]["use"] == "words" and field["constraint"].get("general", True)
    return not (is_general or field.get("running") or "ocrctl:us" in str(field))


def cached_arrays(data):
    """Load cached arrays with a repaired checksum, since no mutation would pass it by chance."""
    with suppress(ValueError):  # upon which the arrays are rebuilt
        for array in arrays._load(saved(data + zlib.crc32(data).to_bytes(4, "little"))).values():
            assert not array.dtype.hasobject
            array.tobytes()


def document(name, data):
    """Check that a document that can be read can also be changed, and read again."""
    found = opened(name, data)
    text = found.passage.text
    for word in found.passage.words:
        assert 0 <= word.start <= word.end <= len(text)
        assert word.confidence is None or 0 <= word.confidence <= 1
        assert all(0 <= score <= 1 + 1e-9 for slot in (word.rivals, *(word.alternatives or ())) for _, score in slot)
    changes = random_changes(text, len(data))
    for change in changes:
        found.place(change.start)
    if found.rewrite:
        written = found.rewrite(changes)
        try:
            opened(name, written)
        except ocrctl.InputError as error:
            raise AssertionError("what was written cannot be read") from error


def image(data):
    assert load_image(saved(data)).ndim == 2


def model(recognizer, data):
    path = saved(data, f"input-{zlib.crc32(data) if recognizer == 'cnn' else 0}")  # networks are kept by name and time
    try:
        (reading,) = host().choose("recognizer", {"use": recognizer, "model": path}, "").build()([_word()])
    finally:
        path.unlink()
    assert isinstance(reading.text, str)


@cache
def _word():
    return printed("mill", margin=8)


TARGETS = {
    "pattern": Target(pattern, seeds.patterns),
    "grammar": Target(grammar, seeds.grammars),
    "fst": Target(fst_file, seeds.fst_files),
    "table": Target(table, seeds.tables),
    "records": Target(table, seeds.records),
    "xlsx": Target(table, seeds.workbooks),
    "matrix": Target(matrix, seeds.matrices),
    "list": Target(word_list, seeds.lists),
    "calibration": Target(calibration, seeds.calibrations),
    "results": Target(results, seeds.results),
    "profile": Target(profile, seeds.profiles),
    "cache": Target(cached_arrays, seeds.caches),
    "image": Target(image, seeds.images),
    **{name: Target(partial(document, name), partial(seeds.documents, name)) for name in SAMPLES},
    **{
        name: Target(partial(model, name), partial(seeds.models, name))
        for name in ("cnn", "eam", "hmm", "knn", "multiscale")
    },
}
