"""Compile the patterns and rules of the built-in field types into this folder. It needs pynini.

python -m ocrctl.data.grammars.regenerate
"""

from collections.abc import Iterator

import yaml

from ocrctl.core.contracts.options import DATA
from ocrctl.core.wfst.compiler import shipped
from ocrctl.core.wfst.compiler.rules import Source, compile_source

FIELD_TYPES = DATA.parent / "registry.yaml"


def compiled() -> Iterator[tuple[str, str]]:
    """Yield the file name and the text of each compiled grammar."""
    for name, field_type in yaml.safe_load(FIELD_TYPES.read_text("utf-8"))["field_types"].items():
        options = field_type.get("former_constraint") or field_type.get("constraint")
        if isinstance(options, dict) and (pattern := options.get("regex") or options.get("rules")):
            source = Source.of(pattern, options.get("ignore_case", False))
            yield f"{name}.json", shipped.as_text(source, compile_source(source))


if __name__ == "__main__":
    for file, text in compiled():
        (shipped.FOLDER / file).write_text(text, "utf-8")
