"""The profile key `country`."""

import pytest
import yaml

import ocrctl
from ocrctl.authoring import expanded
from ocrctl.core.io.yaml_files import dump
from ocrctl.profile import plan_of
from ocrctl.training.profiles.folder import standalone

PLUGIN = """
import ocrctl

class Options(ocrctl.PluginOptions):
    country: ocrctl.Countries = ()

def build(options):
    return lambda lattice, candidates, field: [ocrctl.Candidate("+".join(options.country) or "none", 1.0)]

@ocrctl.hookimpl
def ocrctl_postprocessors():
    return [ocrctl.Plugin("where", build, Options, summary="Gives its countries.")]
"""


def load(tmp_path, text):
    (tmp_path / "profile.yaml").write_text(text)
    (tmp_path / "where.py").write_text(PLUGIN)
    return ocrctl.load_profile(tmp_path, plugins=[tmp_path / "where.py"])


@pytest.mark.parametrize(
    ("written", "codes"),
    [("es", "ES"), ("ESP", "ES"), ("NO", "NO"), ("[SE, NO, se]", "SE+NO"), ("FR, BE", "FR+BE"), ("UK", "GB"), ("", "")],
)
def test_a_plugin_inherits_the_countries(tmp_path, written, codes):
    profile = load(tmp_path, f"country: {written}\nfields: {{a: {{postprocessors: [where]}}}}")
    assert "+".join(plan_of(profile).plugins("a")["postprocessors"][0].options.country) == codes


def test_a_plugins_own_country_goes_first(tmp_path):
    profile = load(tmp_path, "country: ES\nfields: {a: {postprocessors: [{use: where, country: NO}]}}")
    assert plan_of(profile).plugins("a")["postprocessors"][0].options.country == ("NO",)


@pytest.mark.parametrize(
    ("written", "message"),
    [("Spain", "Did you mean ES"), ("XX", "not the ISO 3166 code"), ("EU", "not the ISO"), ("040", "in letters")],
)
def test_a_wrong_country_is_refused(tmp_path, written, message):
    with pytest.raises(ocrctl.ProfileError, match=f"profile.yaml: country: .*{message}"):
        load(tmp_path, f"country: {written}")


def test_the_hash_has_the_country_only_when_it_is_set(tmp_path):
    hashes = [plan_of(load(tmp_path, f"extends: forms\n{line}")).hash for line in ("", "country: []", "country: ES")]
    assert hashes[0] == hashes[1] != hashes[2]


def test_written_profiles_keep_the_country(tmp_path):
    profile = load(tmp_path, "country: NO\nfields: {a: digits}")
    for text in (expanded(profile), dump(standalone(plan_of(profile), {}))):
        assert yaml.safe_load(text)["country"] == ["NO"]
    assert "country" not in standalone(plan_of(load(tmp_path, "fields: {a: digits}")), {})
