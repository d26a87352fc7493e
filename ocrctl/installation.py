"""Diagnose an installation: try each dependency, model, cache and plugin, and say how to get what is lacking."""

import logging
import platform
import shutil
import subprocess
import sys
import zipfile
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from importlib import import_module
from importlib.metadata import PackageNotFoundError, version
from importlib.util import find_spec
from logging.handlers import BufferingHandler
from pathlib import Path
from typing import Literal, NamedTuple

from ocrctl import __version__
from ocrctl.core.base.cache import read_checked
from ocrctl.core.base.cache_location import cache_folder, can_write
from ocrctl.core.base.errors import OcrctlError
from ocrctl.core.base.extras import EXTRAS, install_command
from ocrctl.core.contracts.options import DATA
from ocrctl.core.host.manager import Host
from ocrctl.core.profiles.settings import BASE_TYPE
from ocrctl.core.wfst.compiler.binding import load_pynini

# The required packages that load late, so that a broken one would otherwise show only in mid-job.
PACKAGES = {
    "numba": "numba",
    "scipy.special": "scipy",
    "rapidfuzz": "rapidfuzz",
    "nltk": "nltk",
    "wordfreq": "wordfreq",
    "stdnum": "python-stdnum",
    "PIL.Image": "pillow",
    "cv2": "opencv-python-headless",
    "onnx": "onnx",
    "onnxruntime": "onnxruntime",
    "pypdfium2": "pypdfium2",
    "pikepdf": "pikepdf",
    "openpyxl": "openpyxl",
    "python_calamine": "python-calamine",
    "charset_normalizer": "charset-normalizer",
    "fastapi": "fastapi",
    "uvicorn": "uvicorn",
}
MODELS = DATA / "models"
_PURPOSES = {"train": "training networks", "cluster": "--cluster"}


class Finding(NamedTuple):
    part: str
    state: Literal["ok", "repaired", "missing", "broken"]
    """`missing` is for an optional part. `broken` is for one that should work and does not."""
    detail: str
    remedy: str = ""


def examine() -> Iterator[Finding]:
    """Yield each finding as soon as it is made."""
    yield Finding("ocrctl", "ok", f"{__version__} in {Path(__file__).parent}")
    yield Finding("Python", "ok", f"{platform.python_version()} on {platform.system()} {platform.machine()}")
    yield from _packages()
    yield _pynini()
    yield from map(_extra, EXTRAS)
    host, problems = _host()
    yield _tesseract(host)
    yield from _models()
    yield _default_recognizer(host)
    yield _cache()
    yield _machine_code()
    yield from _plugins(host, problems)


def _packages() -> Iterator[Finding]:
    failed = False
    for module, package in PACKAGES.items():
        try:
            import_module(module)
        except Exception as error:
            failed = True
            remedy = f"Run: pip install --force-reinstall {package}"
            yield Finding("packages", "broken", f"{package} does not load: {_first_line(error)}", remedy)
    if not failed:
        yield Finding("packages", "ok", _versions("numpy", "numba", "onnxruntime", "pillow"))


def _pynini() -> Finding:
    try:
        load_pynini()
    except OcrctlError as error:
        return Finding("pynini", "missing", "the built-in field types work without it", _sentence(error))
    return Finding("pynini", "ok", _versions("pynini"))


def _extra(name: str) -> Finding:
    """Check that an extra's packages are installed. They take seconds to import, so they are only looked up."""
    if lacking := [module for module in EXTRAS[name] if not find_spec(module)]:
        detail = f"no {', '.join(lacking)}; only for {_PURPOSES[name]}"
        return Finding(f"{name} extra", "missing", detail, f"Run: {install_command(name)}")
    return Finding(f"{name} extra", "ok", _versions(*EXTRAS[name]))


def _tesseract(host: Host) -> Finding:
    name, languages = "tesseract", []
    with suppress(OSError, subprocess.SubprocessError, IndexError):
        name, languages = _ask_tesseract("--version")[0], _ask_tesseract("--list-langs")[1:]
    if languages := [each for each in languages if each != "osd"]:  # which only tells a page's orientation
        more = "For another, install a package such as tesseract-ocr-spa, or tesseract-lang on macOS."
        return Finding("Tesseract", "ok", f"{name}, with {', '.join(languages)}", more)
    remedy = ""
    try:
        host.choose("recognizer", {"use": "tesseract"}, "").build()  # it knows best what it lacks
    except OcrctlError as error:
        remedy = _sentence(error)
    return Finding("Tesseract", "missing", "only for the recognizer 'tesseract'", remedy)


def _ask_tesseract(question: str) -> list[str]:
    command = [shutil.which("tesseract") or "tesseract", question]
    ended = subprocess.run(command, capture_output=True, check=True, timeout=20, text=True, errors="replace")
    return [line.strip() for line in (ended.stdout or ended.stderr).splitlines()]


def _models() -> Iterator[Finding]:
    """Check the shipped models, which are listed by their model cards."""
    names = sorted(card.stem for card in MODELS.glob("*.md"))
    if bad := [name for name in names if not _model_loads(name)] if names else ["all"]:
        yield Finding("models", "broken", f"missing or unreadable in {MODELS}: {', '.join(bad)}", "Reinstall ocrctl.")
    else:
        yield Finding("models", "ok", ", ".join(names))


def _default_recognizer(host: Host) -> Finding:
    """Build the recognizer of a field that names none, which checks the installed RapidOCR's model."""
    name = host.field_types[BASE_TYPE]["recognizer"]
    try:
        host.choose("recognizer", {"use": name}, "").build()
    except Exception as error:
        return Finding("recognizer", "broken", f"{name} does not load", f"{error}")
    return Finding("recognizer", "ok", f"{name}, with {_versions('rapidocr')}")


def _model_loads(model: str) -> bool:
    from ocrctl.toolkit.vision._network import load_network

    try:
        if (path := MODELS / f"{model}.onnx").exists():
            return bool(load_network(path).about)
        with zipfile.ZipFile(path.with_suffix(".npz")) as archive:
            return archive.testzip() is None
    except Exception:
        return False


def _cache() -> Finding:
    folder, size = cache_folder(), 0
    if not can_write(folder):
        detail = f"{folder} cannot be written, so each run compiles what it lacks"
        return Finding("cache", "missing", detail, "Set OCRCTL_CACHE to a folder that you can write.")
    for path in folder.rglob("*"):
        with suppress(OSError):  # another run may be at work there
            size += path.stat().st_size
    return Finding("cache", "ok", f"{size / 1e6:,.0f} MB in {folder}, which may be deleted at any time")


def _machine_code() -> Finding:
    """Check the cached kernels and remove the damaged ones; then compile and run a small one."""
    part = "machine code"
    try:
        from ocrctl.core.wfst.search import jit

        files = jit.cached_files()
        damaged = [path for path in files if not _is_intact(path)]
        for path in damaged:
            with suppress(OSError):
                path.unlink()
        jit.kernel(_successor)(1)
    except Exception as error:
        remedy = "Run: pip install --force-reinstall numba"
        return Finding(part, "broken", f"numba cannot compile: {_first_line(error)}", remedy)
    if failure := jit.cache_failure():
        detail = f"it cannot be cached with {_versions('numba')}, so each run compiles it: {_first_line(failure)}"
        return Finding(part, "missing", detail, "Upgrade ocrctl, or install an earlier numba.")
    if not damaged:
        return Finding(part, "ok", f"numba compiles, and no cached file is damaged ({len(files)} checked)")
    detail = f"damage in {len(damaged)} of {len(files)} cached files"
    if not any(can_write(path.parent) for path in damaged):
        remedy = f"Delete {damaged[0].parent.parent}, or set OCRCTL_CACHE to a folder that you can write."
        return Finding(part, "missing", f"{detail}, which each run compiles again", remedy)
    return Finding(part, "repaired", f"{detail}, now removed", "The next job that needs that code compiles it again.")


def _successor(number: int) -> int:
    return number + 1


def _is_intact(path: Path) -> bool:
    try:
        read_checked(path)
    except (OSError, ValueError):
        return False
    return True


def _host() -> tuple[Host, list[str]]:
    """Return the plugin host, and the warnings that it logged for the plugins that it skipped."""
    log, captured = logging.getLogger("ocrctl"), BufferingHandler(sys.maxsize)
    usual, log.handlers = log.handlers, [captured]
    try:
        return Host(), [record.getMessage() for record in captured.buffer if record.levelno >= logging.WARNING]
    finally:
        log.handlers = usual


def _plugins(host: Host, problems: list[str]) -> Iterator[Finding]:
    counts: Counter[str] = Counter()
    for entry in host.entries():
        try:
            entry.options  # noqa: B018  (this imports it)
            counts[entry.provider.name] += 1
        except OcrctlError as error:
            problems.append(f"{error} (from {entry.provider.name})")
    if counts:
        yield Finding("plugins", "ok", ", ".join(f"{count} from {provider}" for provider, count in counts.items()))
    else:
        yield Finding("plugins", "broken", "not even the built-in ones are registered", "Install ocrctl with pip.")
    for problem in problems:
        yield Finding("plugins", "broken", problem, "Upgrade, mend or uninstall the package that it comes from.")


def _versions(*packages: str) -> str:
    def named(package: str) -> str:
        try:
            return f"{package} {version(package)}"
        except PackageNotFoundError:
            return package

    return ", ".join(map(named, packages))


def _first_line(error: Exception) -> str:
    return next(iter(str(error).strip().splitlines()), type(error).__name__)


def _sentence(error: OcrctlError) -> str:
    return str(error)[:1].upper() + str(error)[1:]
