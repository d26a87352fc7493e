"""Generate a new plugin package, for `ocrctl plugins new`.

`templates/` has the code and the tests of each kind. They are real modules, so that they are linted and type-checked
with the rest. `_placeholders` lists the words that are replaced in them.
"""

import re
import shutil
import tempfile
from pathlib import Path

from ocrctl import __version__
from ocrctl.core.base.errors import InputError, suggest
from ocrctl.core.host.hooks import API_VERSION
from ocrctl.core.host.manager import Host

TEMPLATES = Path(__file__).with_name("templates")
FIELD_TYPE = "field_type"
_NAME = re.compile(r"[A-Za-z][A-Za-z0-9]*([-_][A-Za-z0-9]+)*")

# By template: the kind that it registers as, and a setting that chooses it.
KINDS = {
    "recognizer": ("recognizer", "--profile forms --set fields.digits.recognizer=PLUGIN_NAME"),
    "hypothesis_builder": ("hypothesis_builder", "--profile forms --set fields.surname.hypotheses=PLUGIN_NAME"),
    "error_model": ("error_model", "--profile forms --set fields.surname.error_model=PLUGIN_NAME"),
    "constraint": ("constraint", "--profile forms --set fields.colour.constraint=PLUGIN_NAME"),
    "postprocessor": ("postprocessor", "--profile forms --set 'fields.surname.postprocessors=[wfst, PLUGIN_NAME]'"),
    "preprocessor": ("preprocessor", "--profile forms --set fields.surname.preprocessors=PLUGIN_NAME"),
    "format": ("format", "--profile forms --to PLUGIN_NAME"),
    "reviser": ("postprocessor", "--profile text --set 'fields.text.postprocessors=[context, PLUGIN_NAME]'"),
    FIELD_TYPE: (FIELD_TYPE, "--profile PLUGIN_NAME"),
}


def write_package(folder: Path, kind: str) -> Path:
    """Write the package atomically, for a plugin named after the folder. Return the file to edit."""
    name, template = folder.name, kind.replace("-", "_")
    if template not in KINDS:
        raise InputError(f"no kind of plugin named '{kind}'. {suggest(template, KINDS).replace('_', '-')}")
    if not _NAME.fullmatch(name):
        raise InputError(f"'{folder}' will not do as a name. Use letters, digits and hyphens, and start with a letter.")
    if folder.exists() and not (folder.is_dir() and not any(folder.iterdir())):
        raise InputError(f"{folder} exists already")
    owners = Host().owners
    for own in [FIELD_TYPE, "profile"] if template == FIELD_TYPE else KINDS[template][:1]:
        if (own, name) in owners:
            raise InputError(f"there is a {own.replace('_', ' ')} named '{name}' already; choose another name")
    files = _files(name, template)
    try:
        folder.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=f".{name}.", dir=folder.parent) as scratch:
            for relative, text in files.items():
                (path := Path(scratch, name, relative)).parent.mkdir(parents=True, exist_ok=True)
                path.write_text(text, "utf-8")
            if folder.exists():
                shutil.copytree(Path(scratch, name), folder, dirs_exist_ok=True)
            else:
                Path(scratch, name).rename(folder)
    except OSError as error:
        raise InputError(f"cannot write {folder}: {error.strerror or error}") from None
    return folder / next(iter(files))


def _files(name: str, template: str) -> dict[str, str]:
    """Return the text of each file by its path, with the one to edit first."""
    if template == FIELD_TYPE:
        package = {"registry.yaml": "registry.yaml", "colours.txt": "colours.txt", "__init__.py": "registry_hook.py"}
    else:
        package = {"plugin.py": f"{template}.py", "__init__.py": "hook.py"}
    sources = {f"src/MODULE_NAME/{path}": source for path, source in package.items()}
    sources |= {
        "tests/test_MODULE_NAME.py": f"{template}_test.py",
        "pyproject.toml": "pyproject.txt",
        "README.md": "readme.txt",
    }
    texts = {path: (TEMPLATES / source).read_text("utf-8") for path, source in sources.items()}
    placeholders = _placeholders(name, template, next(iter(texts.values())).splitlines()[0].strip('"# '))

    def filled(text: str) -> str:
        return re.sub("|".join(placeholders), lambda found: placeholders[found[0]], text)

    return {filled(path): filled(text) for path, text in (texts | {"src/MODULE_NAME/py.typed": ""}).items()}


def _placeholders(name: str, template: str, summary: str) -> dict[str, str]:
    stem = re.sub(r"^ocrctl[-_]", "", name.lower())
    kind, usage = KINDS[template]
    return {
        "PLUGIN_NAME": name,
        "PLUGIN_SUMMARY": summary,
        "PLUGIN_USAGE": usage.replace("PLUGIN_NAME", name),
        "PACKAGE_NAME": f"ocrctl-{stem.replace('_', '-')}",
        "MODULE_NAME": f"ocrctl_{stem.replace('-', '_')}",
        "OCRCTL_VERSION": ".".join(__version__.split(".")[:2]),
        "OCRCTL_API = 1": f"OCRCTL_API = {API_VERSION}",
        "ocrctl_constraints": f"ocrctl_{kind}s",
        "summary=summary": f'summary=summary, suffixes=(".{name.lower()}",)' if kind == "format" else "summary=summary",
    }
