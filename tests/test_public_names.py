"""The names that `ocrctl` exports."""

import ast
import inspect
import re
from functools import cache
from importlib import import_module
from pathlib import Path

import ocrctl

INTERNAL = {"Profile.__init__", "Completer.__init__", "Evaluation.of"}  # only ocrctl calls these
SHORTHANDS = {"Array", "Arrays", "Paths", "Row", "Rules", "StrPath"}  # `inspect.signature` shows standard types


@cache
def definitions(path):
    """A module's top-level classes, functions and aliases, by name."""
    found = {}
    for node in ast.parse(Path(path).read_text(encoding="utf-8")).body:
        match node:
            case ast.Assign(value=ast.Call(func=ast.Name("TypeVar"))):
                pass
            case ast.ClassDef(name=name) | ast.FunctionDef(name=name):
                found[name] = node
            case ast.Assign(targets=[ast.Name(name)]) | ast.AnnAssign(target=ast.Name(name)):
                found[name] = node
    return found


def types_in(node, owner=""):
    """Each name in the public annotations of a definition."""
    match node:
        case ast.ClassDef():
            for member in node.body:
                yield from types_in(member, f"{node.name}.")
        case ast.FunctionDef(name=name) if not re.match("_[^_]", name) and owner + name not in INTERNAL:
            arguments = [each.annotation for each in ast.walk(node.args) if isinstance(each, ast.arg)]
            for annotation in filter(None, [*arguments, node.returns]):
                yield from re.findall(r"(?<![\w.])[A-Z]\w*", ast.unparse(annotation))
        case ast.AnnAssign(target=ast.Name(name)) if not name.startswith("_"):
            yield from re.findall(r"(?<![\w.])[A-Z]\w*", ast.unparse(node.annotation))


def own_names(path):
    """The names that a module defines, or imports from ocrctl."""
    nodes = ast.walk(ast.parse(Path(path).read_text(encoding="utf-8")))
    imports = [node for node in nodes if isinstance(node, ast.ImportFrom) and node.module.startswith("ocrctl")]
    return {*definitions(path), *(alias.asname or alias.name for node in imports for alias in node.names)}


def test_every_type_in_a_public_signature_can_be_imported():
    used = set()
    for name, module in ocrctl._MODULES.items():
        thing = getattr(ocrctl, name)
        home = getattr(thing, "__module__", "")
        path = inspect.getfile(import_module(home if home.startswith("ocrctl.") else f"ocrctl.{module}"))
        own = own_names(path)
        used |= {(each, name) for each in types_in(definitions(path).get(name)) if each in own - SHORTHANDS}
    assert {("Image", "Recognizer"), ("Slot", "Reading")} <= used
    assert sorted(pair for pair in used if pair[0] not in ocrctl.__all__) == []


def test_type_checkers_see_the_same_names():
    source = Path(ocrctl.__file__).read_text(encoding="utf-8")
    assert sorted(re.findall(r"^    from \S+ import (\w+) as \1$", source, re.MULTILINE)) == ocrctl.__all__


def test_aliases_work_in_annotations_at_run_time():
    assert ocrctl.Image | None
    assert ocrctl.Slot | None


def test_older_names_are_the_same_classes():
    assert (ocrctl.Teacher, ocrctl.Lesson) == (ocrctl.Trainer, ocrctl.TrainingData)
