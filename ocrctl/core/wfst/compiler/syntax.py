"""Python's regular expressions, parsed into the few forms that a finite automaton needs."""

import re
import string
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, field
from re import _parser  # type: ignore[attr-defined]
from typing import Any, NamedTuple, TypeAlias

from ocrctl.core.base.errors import ProfileError
from ocrctl.core.base.folding import fold

LENGTH = 10_000  # characters in an expression
REPEAT = 1_000  # the largest count in braces
CLASS = 30_000  # characters in a class
LISTED = 1_000_000  # characters in all the different classes of an expression
DEPTH = 50  # groups within groups

# `\w` is defined by its complement, so that it matches the letters of every script without listing them.
_SPACES = frozenset(string.whitespace + "\u00a0")
_SIGNS = _SPACES | frozenset(string.punctuation + "¡¢£¥§©«¬®°±·»¿×÷–—‘’“”•…€™") - {"_"}
_ASCII_WORD = frozenset(string.ascii_letters + string.digits + "_")

_REFUSED = {
    "GROUPREF": "a back-reference",
    "GROUPREF_EXISTS": "a conditional group",
    "ASSERT": "a look-around",
    "ASSERT_NOT": "a look-around",
    "FAILURE": "a look-around",
    "ATOMIC_GROUP": "an atomic group",
    "POSSESSIVE_REPEAT": "a possessive repeat",
    "AT": r"a word boundary, or an anchor (^, $) that is not at an end",
}
_REFERENCE = re.compile(r"\\N\{[^}]*\}|\\.|\[\^?\]?(?:\\.|[^\]\\])*\]|\{(?P<rule>[^\W\d][\w-]*)\}", re.DOTALL)


@dataclass(frozen=True)
class Chars:
    """One of the `listed` characters or, if `negated`, any other."""

    listed: frozenset[str]
    negated: bool = False

    def __invert__(self) -> "Chars":
        return Chars(self.listed, not self.negated)

    def __or__(self, other: "Chars") -> "Chars":
        if self.negated and other.negated:
            return Chars(self.listed & other.listed, True)
        if self.negated or other.negated:
            return Chars(self.listed - other.listed, True) if self.negated else other | self
        return Chars(self.listed | other.listed)


@dataclass(frozen=True)
class Reference:
    rule: str


class Series(NamedTuple):
    parts: "list[Node]"


class Choice(NamedTuple):
    parts: "list[Node]"


class Repeat(NamedTuple):
    body: "Node"
    least: int
    most: int | None


Node: TypeAlias = Chars | Reference | Series | Choice | Repeat


def leaves(node: Node) -> Iterator[Chars | Reference]:
    """Yield the character classes and references in an expression."""
    if isinstance(node, Series | Choice):
        for part in node.parts:
            yield from leaves(part)
    elif isinstance(node, Repeat):
        yield from leaves(node.body)
    else:
        yield node


def parse(regex: str, *, folded: bool, references: bool) -> Node:
    """Return the syntax tree of an expression. With `references`, `{name}` names a rule."""
    if len(regex) > LENGTH:
        raise ProfileError(f"the pattern is longer than {LENGTH:,} characters. For a list of values, use a lexicon.")
    rules: dict[str, str] = {}

    def as_group(match: re.Match[str]) -> str:
        if not match["rule"]:
            return match[0]
        rules[group := f"_rule{len(rules)}"] = match["rule"]
        return f"(?P<{group}>)"

    try:
        with warnings.catch_warnings(action="ignore", category=FutureWarning):
            tree = _parser.parse(_REFERENCE.sub(as_group, regex) if references else regex)
    except re.error as error:
        raise ProfileError(f"not a regular expression: {error.msg if rules else error}") from None
    except ValueError as error:  # flags that clash, or a count of thousands of digits
        raise ProfileError(f"not a regular expression: {str(error).partition(':')[0]}") from None
    except OverflowError:
        raise ProfileError(f"the pattern repeats something more than {REPEAT:,} times") from None
    except RecursionError:
        raise ProfileError(f"the pattern is nested more than {DEPTH} deep") from None
    groups = {number: rules[name] for name, number in tree.state.groupdict.items() if name in rules}
    return _Reader(folded, groups).series(tree, _Place(tree.state.flags))


class _Place(NamedTuple):
    """The context of a subexpression: the flags, the depth, and whether it is at the pattern's start or end."""

    flags: int
    depth: int = 0
    first: bool = True
    last: bool = True


@dataclass
class _Reader:
    """Translates the tree of Python's own parser."""

    folded: bool
    rules: dict[int, str]
    classes: dict[tuple[Any, ...], Chars] = field(default_factory=dict)
    listed: int = 0

    def series(self, items: Any, place: _Place) -> Node:
        if place.depth > DEPTH:
            raise ProfileError(f"the pattern is nested more than {DEPTH} deep")
        parts = []
        for at, (code, value) in enumerate(items):
            here = _Place(place.flags, place.depth + 1, place.first and at == 0, place.last and at == len(items) - 1)
            parts.append(self._item(str(code), value, here))
        return parts[0] if len(parts) == 1 else Series(parts)

    def _item(self, code: str, value: Any, place: _Place) -> Node:
        match code:
            case "LITERAL" | "NOT_LITERAL":
                chars = self._listed(value, value, place.flags)
                return chars if code == "LITERAL" else ~chars
            case "ANY":
                return ~Chars(frozenset("" if place.flags & re.DOTALL else "\n"))
            case "IN":
                if (key := (place.flags, *value)) not in self.classes:
                    self.classes[key] = self._class(value, place.flags)
                return self.classes[key]
            case "BRANCH":
                return Choice([self.series(branch, place) for branch in value[1]])
            case "SUBPATTERN":
                group, added, removed, items = value
                if group in self.rules:
                    return Reference(self.rules[group])
                return self.series(items, place._replace(flags=(place.flags | added) & ~removed))
            case "MAX_REPEAT" | "MIN_REPEAT":
                least, most, items = value
                most = None if most == _parser.MAXREPEAT else most
                if (most or least) > REPEAT:
                    raise ProfileError(f"the pattern repeats something more than {REPEAT:,} times")
                return Repeat(self.series(items, place if most == 1 else _Place(*place[:2], False, False)), least, most)
            case "AT" if ("BEGINNING" in str(value) and place.first) or ("_END" in str(value) and place.last):
                return Series([])
        raise ProfileError(f"the pattern has {_REFUSED.get(code, code)}, which is not supported")

    def _class(self, items: Any, flags: int) -> Chars:
        chars = Chars(frozenset())
        for code, value in items:
            match str(code):
                case "LITERAL":
                    chars |= self._listed(value, value, flags)
                case "RANGE":
                    chars |= self._listed(value[0], value[1], flags)
                case "CATEGORY":
                    chars |= self._category(str(value), flags)
        return ~chars if str(items[0][0]) == "NEGATE" else chars

    def _category(self, name: str, flags: int) -> Chars:
        if name.endswith("DIGIT"):
            chars = Chars(frozenset(string.digits))
        elif name.endswith("SPACE"):
            chars = Chars(_SPACES)
        else:
            chars = Chars(_ASCII_WORD) if flags & re.ASCII else ~Chars(_SIGNS)
        if self.folded:
            chars = Chars(frozenset(map(fold, chars.listed)), chars.negated)
        return ~chars if "_NOT_" in name else chars

    def _listed(self, first: int, last: int, flags: int) -> Chars:
        if last - first >= CLASS:
            raise ProfileError(f"a class in the pattern lists more than {CLASS:,} characters. Negate it, as in [^,].")
        self.listed += last + 1 - first
        if self.listed > LISTED:
            raise ProfileError(f"the classes in the pattern list more than {LISTED:,} characters in all")
        chars = set(map(chr, range(first, last + 1)))
        if self.folded:
            chars = set(map(fold, chars))
        elif flags & re.IGNORECASE:
            chars |= {cased for char in chars for cased in (char.lower(), char.upper())}
        return Chars(frozenset(char for char in chars if len(char) == 1))
