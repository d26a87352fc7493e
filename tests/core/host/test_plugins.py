"""Third-party plugins at each extension point."""

import os
import subprocess
import sys

import numpy as np
import pytest
from PIL import Image

import ocrctl
from ocrctl import Candidate, Lattice, Plugin, Reading, hookimpl


class Suffix(ocrctl.PluginOptions):
    text: str = "!"


class Exact:
    def probability(self, read, written):
        return float(read == written)

    def rules(self):
        return [("VV", "W", 0.5)]


def colours(options):
    builder = ocrctl.AcceptorBuilder()
    builder.final(end := builder.state())
    builder.values(0, end, {"WHITE": 1, "BLACK": 1})
    return ocrctl.Constraint(builder.build())


def brightness(images):
    return [Reading("vvhite" if image.mean() > 128 else "black") for image in images]


def choosy(lattice, candidates, field):
    if "X" in lattice.text:
        raise KeyError(lattice.text)
    return candidates


class Package:
    @hookimpl
    def ocrctl_preprocessors(self):
        return [Plugin("invert", lambda options: np.invert)]

    @hookimpl
    def ocrctl_recognizers(self):
        return [Plugin("brightness", lambda options: brightness)]

    @hookimpl
    def ocrctl_hypothesis_builders(self):
        return [Plugin("shout", lambda options: lambda reading: Lattice.from_text(reading.text.upper()))]

    @hookimpl
    def ocrctl_error_models(self):
        return [Plugin("exact", lambda options: Exact())]

    @hookimpl
    def ocrctl_constraints(self):
        return [Plugin("colours", colours), Plugin("needy", "not_installed:build"), Plugin("lexicon", colours)]

    @hookimpl
    def ocrctl_postprocessors(self):
        def suffix(options):
            return lambda lattice, found, field: [Candidate(found[0].value + options.text, found[0].confidence)]

        overconfident = Plugin("overconfident", lambda options: lambda *_: [Candidate("x", 7)])
        return [Plugin("suffix", suffix, Suffix), Plugin("choosy", lambda options: choosy), overconfident]


def profile(**keys):
    return ocrctl.load_profile("forms", {"fields.surname": keys}, plugins=[Package()])


def test_every_stage_can_come_from_a_plugin(tmp_path):
    Image.new("L", (8, 8), 0).save(tmp_path / "a.png")
    chain = ["wfst", {"use": "suffix", "text": "?"}]
    stages = {"preprocessors": "invert", "recognizer": "brightness", "hypotheses": "shout", "error_model": "exact"}
    result = profile(**stages, constraint="colours", postprocessors=chain).correct("surname", str(tmp_path / "a.png"))
    assert (result.read, result.value, result.status) == ("vvhite", "WHITE?", "accepted")


def test_a_plugin_that_raises_fails_one_field_and_its_message_holds_no_value():
    results = profile(postprocessors=["choosy", "wfst"]).correct_records([{"surname": "XU"}, {"surname": "SM1TH"}])
    first, second = (result.fields["surname"] for result in results)
    assert first[:5] == ("XU", "XU", 0, "error", "the postprocessor 'choosy' failed with KeyError")
    assert second.value == "SMITH"


def test_a_confidence_over_one_is_an_error():
    assert profile(postprocessors="overconfident").correct("surname", "A").status == "error"


def test_a_missing_module_is_a_missing_dependency():
    with pytest.raises(ocrctl.MissingDependencyError, match="constraint 'needy' needs the module 'not_installed'"):
        profile(constraint="needy").correct("surname", "A")


def test_a_taken_name_stays_with_its_first_owner(caplog):
    assert profile().correct("surname", "SM1TH").value == "SMITH"
    assert "The constraint 'lexicon' of the plugin package 'Package' was left out: ocrctl has one" in caplog.text


def test_a_broken_package_costs_one_warning_and_listing_imports_nothing_heavy(write, tmp_path):
    write("broken.py", "raise RuntimeError('no luck')")
    write("broken-1.dist-info/METADATA", "Name: broken\nVersion: 1")
    write("broken-1.dist-info/entry_points.txt", "[ocrctl]\nbroken = broken")

    def imports(*arguments):
        command = [sys.executable, "-X", "importtime", "-m", "ocrctl", *arguments]
        ran = subprocess.run(command, env=os.environ | {"PYTHONPATH": str(tmp_path)}, capture_output=True, text=True)
        assert ran.returncode == 0
        return ran, {line.split("|")[-1].strip() for line in ran.stderr.splitlines()}

    listed, modules = imports("plugins", "list")
    assert "lexicon" in listed.stdout
    assert listed.stderr.count("'broken' failed to load: RuntimeError: no luck") == 1
    assert "pydantic" in modules
    assert not modules & {"numba", "numpy", "pynini", "openpyxl"}
    assert not imports("--help")[1] & {"broken", "pydantic", "numpy"}
