"""The toolkit's public names: they load lazily, are documented, and are what the built-in plugins import."""

import ast
import subprocess
import sys
from collections import defaultdict
from importlib import import_module
from pathlib import Path

import pytest

import ocrctl

ROOT = Path(ocrctl.__file__).parent
PACKAGES = {name: import_module(f"ocrctl.toolkit.{name}") for name in ("markup", "text", "vision")}


def private_imports():
    """Yield (file, package, private module, imported name) for each import of a private module of the toolkit."""
    for path in sorted(ROOT.rglob("*.py")):
        source = path.read_text(encoding="utf-8")
        for node in ast.walk(ast.parse(source)) if "ocrctl.toolkit" in source else ():
            for alias in node.names if isinstance(node, ast.ImportFrom) else ():
                match f"{node.module}.{alias.name}".split("."):
                    case ["ocrctl", "toolkit", package, module, *_] if module.startswith("_"):
                        yield path.relative_to(ROOT), package, module, alias.name


@pytest.mark.parametrize("package", PACKAGES.values(), ids=PACKAGES)
def test_every_public_name_loads_and_is_documented(package):
    assert package.__all__
    for name in package.__all__:
        value = getattr(package, name)
        assert value.__doc__ or not value.__module__.startswith("ocrctl"), name


def test_every_module_of_markup_and_vision_is_private():
    modules = [*ROOT.glob("toolkit/markup/*.py"), *ROOT.glob("toolkit/vision/*.py")]
    assert [path.name for path in modules if not path.name.startswith("_")] == []


def test_public_names_are_imported_from_their_package():
    assert [
        f"{path}: {name}"
        for path, package, _, name in private_imports()
        if name in PACKAGES[package].__all__ and path.parts[:2] != ("toolkit", package)
    ] == []


def test_no_private_module_serves_one_plugin_alone():
    users = defaultdict(set)
    for path, package, module, _ in private_imports():
        users[package, module].add(path.parts[:3])
    public = {
        (name, getattr(each, n).__module__.split(".")[-1]) for name, each in PACKAGES.items() for n in each.__all__
    }
    training = {("vision", "_onnx_export"), ("vision", "_training_loop")}  # for any network, also those of scripts/
    alone = {module for module, found in users.items() if len(found) == 1 and min(found)[0] == "plugins"}
    assert alone - public - training == set()


def test_importing_the_toolkit_loads_no_image_library():
    program = (
        "import sys, ocrctl.toolkit.vision\n"
        "from ocrctl.toolkit.markup import *\n"
        "from ocrctl.toolkit.text import *\n"
        "print(sorted({'cv2', 'onnxruntime', 'torch'} & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True).strip() == "[]"
