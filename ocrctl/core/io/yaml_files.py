"""Read YAML safely and within limits, tagging each string with its source file."""

from pathlib import Path
from typing import Any

import yaml

from ocrctl.core.base import limits
from ocrctl.core.base.errors import InputError, ProfileError
from ocrctl.core.contracts.options import Located
from ocrctl.core.io.tables import open_text


class _Loader(yaml.SafeLoader):
    """Keys are always text, so that a column may be called `no` or `1`, and none may stand twice."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        seen = set()
        for key, _ in node.value:
            if not isinstance(key, yaml.ScalarNode) or key.value in seen:
                problem = f"the key '{key.value}' stands twice" if isinstance(key.value, str) else "a key must be text"
                raise yaml.MarkedYAMLError(problem=problem, problem_mark=key.start_mark)
            seen.add(key.value)
            if key.tag != "tag:yaml.org,2002:merge":
                key.tag = "tag:yaml.org,2002:str"
        return super().construct_mapping(node, deep)

    def flatten_mapping(self, node: yaml.MappingNode) -> None:
        """Limit the size of merged mappings, since nested merge keys can grow exponentially."""
        super().flatten_mapping(node)
        if len(node.value) > limits.PROFILE_ITEMS:
            raise yaml.YAMLError(f"more than {limits.PROFILE_ITEMS:,} items")

    def construct_object(self, node: yaml.Node, deep: bool = False) -> Any:
        try:
            if isinstance(node.value, str):  # JSON spells an emoji as two escapes, and one alone is no character
                node.value = node.value.encode("utf-16", "surrogatepass").decode("utf-16")
            return super().construct_object(node, deep)
        except (ValueError, LookupError, AttributeError, OverflowError):  # as for the 30th of February, or !!bool 7
            problem = f"not a valid {node.tag.rpartition(':')[2]}. If it is text, put it in single quotes."
            raise yaml.MarkedYAMLError(problem=problem, problem_mark=node.start_mark) from None


def read_registry(path: Path) -> dict[str, Any]:
    """An installed package's YAML file, read with the quick loader since every run needs it."""
    loaded = yaml.load(path.read_bytes(), getattr(yaml, "CSafeLoader", yaml.SafeLoader))
    return dict(locate(loaded, path.name, path.parent))


def read_document(path: Path) -> dict[str, Any]:
    """A user's YAML file, which must hold a mapping."""
    try:
        with open_text(path) as file:
            text = file.read(limits.PROFILE_BYTES + 1)
    except (OSError, InputError) as error:
        raise ProfileError(f"{path}: {error.strerror}" if isinstance(error, OSError) else str(error)) from None
    if len(text) > limits.PROFILE_BYTES:
        raise ProfileError(f"{path}: a profile may have at most {limits.PROFILE_BYTES:,} characters")
    document = locate(parse(text, str(path)), str(path), path.parent)
    if not isinstance(document, dict):
        raise ProfileError(f"{path}: expected keys such as 'extends' and 'fields'")
    return document


def parse(text: str, origin: str) -> Any:
    """The value that some YAML text holds."""
    try:
        return yaml.load(text, _Loader)
    except yaml.MarkedYAMLError as error:
        line = f"line {error.problem_mark.line + 1}: " if error.problem_mark else ""
        raise ProfileError(f"{origin}: {line}{error.problem}") from None
    except RecursionError:
        raise ProfileError(f"{origin}: nested more than {limits.NESTING} levels deep") from None
    except (yaml.YAMLError, ValueError, OverflowError) as error:
        raise ProfileError(f"{origin}: {str(error).splitlines()[0]}") from None


def parse_override(pair: str) -> tuple[str, Any]:
    """The key and value of `KEY=VALUE`. The value is YAML if it is a number, a truth value, a list or a mapping."""
    key, equals, text = pair.partition("=")
    if not equals or not key.strip():
        raise ProfileError(f"--set {pair}: expected KEY=VALUE, such as fields.surname.error_model=uniform")
    try:
        value = parse(text, f"--set {key}")
    except ProfileError:
        if text.startswith("{"):
            raise
        value = text  # such as the pattern [A-Z]+
    is_data = isinstance(value, bool | int | float) or text == "null" or text.startswith(("[", "{", "'", '"'))
    return key.strip(), value if is_data else text


def locate(document: Any, origin: str, folder: Path) -> Any:
    """A copy in which every key and every piece of text is `Located`."""
    count = 0

    def copy(item: Any, depth: int) -> Any:
        nonlocal count
        count += 1
        if depth > limits.NESTING:
            raise ProfileError(f"{origin}: nested more than {limits.NESTING} levels deep")
        if count > limits.PROFILE_ITEMS:
            raise ProfileError(f"{origin}: more than {limits.PROFILE_ITEMS:,} items")
        if isinstance(item, dict):
            return {copy(str(key), depth): copy(value, depth + 1) for key, value in item.items()}
        if isinstance(item, list | tuple):
            return [copy(value, depth + 1) for value in item]
        return Located.at(str(item), origin, folder) if isinstance(item, str | Path) else item

    return copy(document, 0)


def dump(document: Any) -> str:
    """YAML text for plain data."""
    return yaml.safe_dump(_plain(document), sort_keys=False, allow_unicode=True, default_flow_style=None, width=116)


def _plain(item: Any) -> Any:
    if isinstance(item, dict):
        return {str(key): _plain(value) for key, value in item.items()}
    if isinstance(item, list | tuple):
        return [_plain(value) for value in item]
    return str(item) if isinstance(item, str | Path) else item
