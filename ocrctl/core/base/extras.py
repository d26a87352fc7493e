"""The optional parts of the package, and how to add one to this installation."""

import json
import shlex
from contextlib import suppress
from importlib.metadata import PackageNotFoundError, distribution
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import url2pathname

EXTRAS = {"train": ("torch", "onnxscript"), "cluster": ("dask", "distributed")}


def install_command(extra: str) -> str:
    """The pip command that adds an extra, from wherever ocrctl itself came."""
    with suppress(PackageNotFoundError, ValueError, KeyError):
        origin = json.loads(distribution("ocrctl").read_text("direct_url.json") or "")
        url = origin["url"]
        if versioned := origin.get("vcs_info"):
            url = f"{versioned['vcs']}+{url}@{versioned['commit_id']}"
        if not url.startswith("file:"):
            return shlex.join(["pip", "install", f"ocrctl[{extra}] @ {url}"])
        if (path := Path(url2pathname(urlsplit(url).path))).exists():
            editable = ["-e"] if origin.get("dir_info", {}).get("editable") else []
            return shlex.join(["pip", "install", *editable, f"{path}[{extra}]"])
    return f"pip install 'path/to/ocrctl[{extra}]'"
