"""Find the plugins that a name refers to, and run their contract tests."""

import os
import tempfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from ocrctl.core.base.errors import BreachError, InputError, MissingDependencyError, OcrctlError, ProfileError
from ocrctl.core.host.manager import Choice, Entry, Host
from ocrctl.core.host.tracebacks import log_traceback
from ocrctl.core.io.yaml_files import locate
from ocrctl.core.pipeline.plan import Plan
from ocrctl.core.profiles.settings import read_layers
from ocrctl.testing import formats, images, values
from ocrctl.testing.cases import USUAL, Case, Fixture, plan_for

BUILDS, REPEATS, SILENT = "builds", "gives the same answer, whatever it was asked before", "prints nothing"
REGISTERED = ("field_type", "profile")


class Outcome(NamedTuple):
    subject: str
    rule: str
    fault: str | None = None
    skipped: str | None = None
    """Why the rule could not be tried."""


class _Refusal(str):
    """An answer that was an `InputError`."""


def examine(
    host: Host, name: str, kind: str | None, options: Mapping[str, Any], samples: Sequence[str | os.PathLike[str]]
) -> Iterator[Outcome]:
    """Yield the outcome of each rule for everything of this name, or from the provider of this name."""
    kind = kind and kind.replace("-", "_")
    if kind not in REGISTERED:
        host.entries(kind)  # refuses an unknown kind
    texts, files = (
        [each for each in samples if isinstance(each, str)],
        [Path(each) for each in samples if not isinstance(each, str)],
    )
    for path in files:
        if not path.is_file():
            raise InputError(f"{path}: no such file")
    known = [key for key in host.owners if kind in (None, key[0])]
    package = name, name.removeprefix("ocrctl-")  # its entry point's name, which pip's usually ends with
    subjects = [key for key in known if key[1] == name] or [key for key in known if host.owners[key].name in package]
    faults = [
        fault for provider, fault in host.faults.items() if not subjects and name in (provider, Path(provider).stem)
    ]
    faults += [
        f"{provider} offers '{own}', which is taken" for own, provider in host.clashes if name in (own, provider.name)
    ]
    if not subjects and not faults:
        raise ProfileError(host.lacks(name, {own for _, own in known}))
    yield from (Outcome(f"'{name}'", "loads", fault) for fault in faults)
    for own_kind, own in subjects:
        with tempfile.TemporaryDirectory(prefix="ocrctl-") as folder:
            if own_kind in REGISTERED:
                yield _registered(host, own_kind, own, texts)
            else:
                yield from _plugin(Fixture(host, host.plugins[own_kind][own], texts, files, Path(folder)), options)


def _registered(host: Host, kind: str, name: str, texts: list[str]) -> Outcome:
    outcome = Outcome(f"the {kind.replace('_', ' ')} '{name}'", "loads, and corrects values without an error")
    try:
        keys = {"fields.value.type": name}
        plan = Plan(name, read_layers(name, host), host) if kind == "profile" else plan_for(host, keys)
        for field in plan.fields:
            for text in (*texts, *USUAL):
                if (result := plan.corrector(field).correct(text, Path())).status == "error":
                    return outcome._replace(fault=f"for {text!r} in {field}, {result.reason}")
        for place in range(len(plan.groups)):
            plan.table(place)
    except MissingDependencyError:
        raise
    except OcrctlError as error:
        return outcome._replace(fault=str(error))
    return outcome


def _plugin(fixture: Fixture, options: Mapping[str, Any]) -> Iterator[Outcome]:
    """Run every case on one instance, and then in reverse on another, to expose state that leaks between calls."""
    entry, subject = fixture.entry, str(fixture.entry)
    faults: dict[str, str | None] = {}
    try:
        first, second = _built(fixture, options)
        with entry.blamed(), entry.stdout_redirect.redirected():
            cases = list(_cases(fixture, first))
    except (ProfileError, MissingDependencyError):
        raise
    except OcrctlError as error:
        yield Outcome(subject, BUILDS, str(error).removeprefix(f"{subject} "))
        return
    yield Outcome(subject, BUILDS)
    answers, tried = [], set()
    for case in filter(lambda case: case.run, cases):
        answer, fault = _tried(case, first, entry)
        faults[case.rule] = faults.get(case.rule) or fault
        tried |= set() if isinstance(answer, _Refusal) and case.rule != formats.REFUSES else {case.rule}
        answers += [] if fault else [(case, answer)]
    differing = (case for case, answer in reversed(answers) if _tried(case, second, entry)[0] != answer)
    faults[REPEATS] = next((f"for {case.given}, it gave another the second time" for case in differing), None)
    is_loud = entry.stdout_redirect.has_warned or entry.provider.stdout_redirect.has_warned
    faults[SILENT] = "it wrote to standard output; use the logging module" if is_loud else None
    yield from (Outcome(subject, case.rule, skipped=case.given) for case in cases if not case.run)
    for rule, fault in faults.items():
        yield Outcome(subject, rule, fault, None if rule in (*tried, REPEATS, SILENT) else "it refused every input")


def _built(fixture: Fixture, options: Mapping[str, Any]) -> tuple[Any, Any]:
    """Build two unguarded instances of the plugin."""
    entry = fixture.entry

    def chosen(values: Mapping[str, Any]) -> Choice:
        spec = locate(dict(values), str(entry), Path()) | {"use": entry.plugin.name}
        return fixture.host.choose(entry.kind, spec, "")

    def twice(values: Mapping[str, Any]) -> tuple[Any, Any]:
        return entry.build(chosen(values).options), entry.build(chosen(values).options)

    given = {**(entry.plugin.example or {}), **options}
    try:
        return twice(given)
    except ProfileError as error:
        if entry.plugin.teacher and "model" in entry.options.model_fields.keys() - given.keys():
            return twice({**given, "model": images.train_small_model(fixture)})
        named = str(error) if str(error).startswith(str(entry)) else f"{entry}: {error}"
        hint = "Give the options to check it with, as in --set KEY=VALUE, or give the Plugin an 'example'."
        raise ProfileError(f"{named.rstrip('.')}. {hint}") from error


def _cases(fixture: Fixture, first: object) -> Iterable[Case]:
    match fixture.entry.kind:
        case "preprocessor":
            return images.preprocessor(fixture)
        case "recognizer":
            return images.recognizer(fixture)
        case "hypothesis_builder":
            return values.hypothesis_builder(fixture)
        case "error_model":
            return values.error_model(fixture)
        case "constraint":
            return values.constraint(fixture, first)
        case "postprocessor":
            return values.postprocessor(fixture, first)
    return formats.cases(fixture, first)


def _tried(case: Case, built: object, entry: Entry) -> tuple[object, str | None]:
    """Run a case, and return its answer or else its fault."""
    try:
        with entry.stdout_redirect.redirected():
            return case.run(built) if case.run else None, None
    except BreachError as error:
        return None, f"for {case.given}, {error}"
    except MissingDependencyError:
        raise
    except (Exception, SystemExit) as error:
        if case.may_refuse and isinstance(error, InputError):
            return _Refusal(str(error)), None
        log_traceback(entry, error)
        return None, f"for {case.given}, it raised {type(error).__name__}: {error}{entry.provider.place_of(error)}"
