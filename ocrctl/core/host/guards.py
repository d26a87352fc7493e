"""Wrap third-party plugins that other plugins call, so that a constraint's failure is not blamed on the search."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any, BinaryIO

from ocrctl.core.base.errors import BreachError, PluginError

if TYPE_CHECKING:
    from ocrctl.core.contracts.passages import Document
    from ocrctl.core.contracts.records import Batch, Input, Layout, Record, Result
    from ocrctl.core.host.manager import Choice

CONSTRAINT_METHODS = ("spell", "key", "entries", "check", "pass_rate")


def guard_plugin(built: Any, choice: "Choice") -> Any:
    """Wrap what a third-party plugin built, so that its output and failures carry its name whoever calls it."""
    entry = choice.entry
    if entry.kind == "constraint":
        for name in CONSTRAINT_METHODS:
            method = getattr(built, name, None)
            if method and not getattr(method, "__module__", "").startswith("ocrctl."):
                object.__setattr__(built, name, choice.guard(method))
    elif entry.kind == "error_model":
        _require(built, choice, "probability", "rules")
        return _Overlay(
            built, probability=choice.guard(built.probability, _probability), rules=choice.guard(built.rules, list)
        )
    elif entry.kind == "format" and entry.plugin.signature:
        _require(built, choice, "open")
        return _Overlay(built, open=partial(_open, built, choice))
    elif entry.kind == "format":
        return _Overlay(built, read=partial(_read, built, choice), write=partial(_write, built, choice))
    elif not (callable(built) or hasattr(built, "revise")):
        raise PluginError(f"{entry} must build something to call, not {type(built).__name__}")
    return built


class _Overlay:
    """An object with some of its methods replaced."""

    def __init__(self, under: object, **methods: Callable[..., Any]) -> None:
        vars(self).update(methods, _under=under)

    def __getattr__(self, name: str) -> Any:
        return getattr(object.__getattribute__(self, "_under"), name)


def _require(built: object, choice: "Choice", *methods: str) -> None:
    for name in methods:
        if not callable(getattr(built, name, None)):
            raise PluginError(f"what {choice.entry} built has no method '{name}'")


def _probability(probability: float) -> float:
    if not 0 <= probability <= 1:
        raise BreachError("a probability must be from 0 to 1")
    return probability


def _open(built: Any, choice: "Choice", content: bytes, name: str) -> "Document":
    document: Document = built.open(content, name)
    rewrite = document.rewrite and choice.guard(document.rewrite, about=name)
    return replace(document, place=choice.guard(document.place, about=name), rewrite=rewrite)


def _read(built: Any, choice: "Choice", source: "Input") -> "Batch":
    def each(records: Iterator["Record"]) -> Iterator["Record"]:
        while True:
            with choice.entry.redirected():
                record = next(records, None)
            if record is None:
                return
            yield record

    with choice.entry.redirected():
        batch: Batch = built.read(source)
    return replace(batch, records=each(iter(batch.records)))


def _write(built: Any, choice: "Choice", results: Iterable["Result"], layout: "Layout", stream: BinaryIO) -> None:
    with choice.entry.redirected(native=False):  # the stream may be standard output itself
        built.write(results, layout, stream)
