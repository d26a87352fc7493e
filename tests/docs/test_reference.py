"""The reference lists what the code has. Reworded help fails nothing here: the site is built from the code."""

import re
import runpy
from importlib import import_module
from pathlib import Path

import pytest

from ocrctl.core.host.hooks import KINDS
from ocrctl.core.profiles.settings import SLOTS, FieldKeys, ProfileKeys

ROOT = Path(__file__).parents[2]
PAGES = {page.name: page.read_text("utf-8") for page in sorted((ROOT / "docs" / "reference").glob("*.md"))}
PUBLIC = ["ocrctl", "ocrctl.testing", "ocrctl.vision.cutting", "ocrctl.vision.pen"]
PUBLIC += ["ocrctl.toolkit.vision", "ocrctl.toolkit.markup", "ocrctl.toolkit.text"]
REMEDY = "run: python scripts/reference.py"


@pytest.fixture(scope="module")
def regenerate():
    return runpy.run_path(str(ROOT / "scripts" / "reference.py"))["regenerate"]


def names(page):
    """The headings, and the name that begins each row of a table."""
    return re.findall(r"^#+ .*|^\| `[\w-]+", page, re.M)


@pytest.mark.parametrize("page", [name for name, text in PAGES.items() if "<!-- generated" in text])
def test_a_page_lists_the_current_names(page, regenerate):
    assert names(PAGES[page]) == names(regenerate(PAGES[page])), REMEDY


@pytest.mark.parametrize("module", PUBLIC)
def test_every_public_name_has_an_entry(module):
    entries = dict(re.findall(r"^### (\S+)\n(.*?)(?=^##|^<!--)", "".join(PAGES.values()), re.S | re.M))
    public = [f"{module}.{name}" for name in getattr(import_module(module), "__all__", ())]
    assert [name for name in public if not entries.get(name, "").strip()] == [], REMEDY


@pytest.mark.parametrize("kind", KINDS)
def test_a_new_plugin_has_a_place(kind):
    assert f"<!-- generated: other {kind} -->" in "".join(PAGES.values())


def test_every_profile_key_is_described():
    first_cells = "".join(re.findall(r"^\|[^|]*", PAGES["profile-keys.md"], re.M))
    keys = [*ProfileKeys.model_fields, *FieldKeys.model_fields, *SLOTS]
    assert [key for key in keys if f"`{key}`" not in first_cells] == []
