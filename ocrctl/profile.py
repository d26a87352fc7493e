"""A loaded profile: the main object of the Python API."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import closing
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, TextIO

from ocrctl.batch.files import correct_files
from ocrctl.batch.inputs import Inputs, StrPath, as_names
from ocrctl.core.base.overwriting import note_inputs
from ocrctl.core.base.pool import usable_cores
from ocrctl.core.contracts.records import FieldResult, Result
from ocrctl.core.contracts.summary import Summary
from ocrctl.core.host.manager import Host
from ocrctl.core.pipeline.gate import single_threshold
from ocrctl.core.pipeline.kinds import kind_of
from ocrctl.core.pipeline.plan import Plan
from ocrctl.core.pipeline.provenance import profile_files
from ocrctl.core.pipeline.stream import correct_stream
from ocrctl.core.profiles.settings import override_layers, read_layers

if TYPE_CHECKING:
    from ocrctl.completion.completer import Completer
    from ocrctl.completion.factory import CompleterFactory

_HERE = Path()


def load_profile(
    name: StrPath, overrides: Mapping[str, Any] | None = None, *, plugins: Iterable[object] = ()
) -> "Profile":
    """Load a built-in profile by name, a YAML file, or a folder that holds `profile.yaml`.

    `overrides` maps dotted keys to values, as `--set` does. `plugins` are modules or objects with hooks, or the paths
    of lone .py files, to use beside the installed ones.
    """
    host = Host(plugins)
    written = os.fspath(name)
    is_path = not isinstance(name, str) and written in host.profiles
    layers = read_layers(f"./{written}" if is_path else written, host)
    plan = Plan(written, [*layers, *override_layers(overrides or {})], host)
    note_inputs(profile_files(plan))
    return Profile(plan)


class Profile:
    """What each field may hold, and which plugins correct it. Make one with `load_profile`."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan

    @property
    def name(self) -> str:
        """The name or path that it was loaded by."""
        return self._plan.name

    @property
    def fields(self) -> tuple[str, ...]:
        """The names of its fields."""
        return tuple(self._plan.fields)

    def correct(self, field: str, value: Any) -> FieldResult:
        """Correct one value: text, an image, a `Reading`, or any form that a field takes in JSON Lines.

        It is accepted if its confidence is at least 1 − `max_error`.
        """
        name = self._named(field)
        result = self._plan.corrector(name).correct(value, _HERE)
        return kind_of(result).gate(result, single_threshold(self._plan.max_error(name)))

    def completer(
        self,
        field: str,
        value: Any = None,
        *,
        keyboard: str | Mapping[str, Any] | None = "qwerty",
        prior: Mapping[str, float] | None = None,
        prior_share: float = 0.5,
    ) -> "Completer":
        """What proposes values for a field while a person types. `value` is its reading, as for `correct`, if any.

        `keyboard` is `qwerty`, `azerty` or `qwertz`, an error model as a profile gives one, or None for a typist who
        never slips. `prior` weighs values from outside, and takes `prior_share` of the belief from the constraint.
        A value that cannot be read is an `InputError`.
        """
        return self._completers.make(self._named(field), value, keyboard, prior, prior_share)

    def correct_records(self, records: Iterable[Mapping[str, Any]], *, batch: bool = False) -> Iterator[Result]:
        """Correct a stream of records, in order and in constant memory.

        Each value is judged alone, as `correct` does, and each result is given as soon as its record is read. With
        `batch`, the threshold is that of the whole stream, as for a file, so results come once the stream has ended.
        """
        return correct_stream(self._plan, records, batch)

    def correct_files(
        self,
        inputs: StrPath | Iterable[StrPath],
        output: StrPath | None,
        *,
        to: str | None = None,
        input_format: str | None = None,
        field: str | None = None,
        jobs: int = 1,
        progress: Callable[[int], None] | None = None,
        changes: StrPath | None = None,
        diff: TextIO | None = None,
        cluster: str | None = None,
        resume: bool = False,
        keep_read: bool = False,
    ) -> Summary:
        """Correct files, or folders of scans, images or documents, as one batch. `-` is standard input or output.

        Results go to one file, and documents of running text to a file or a folder. With None, they go nowhere.
        `changes` is a table to list every change in, and `diff` a stream to show them on. With `keep_read`, a
        table gains `<field>_read` and `<field>_reason`.

        `to` and `input_format` name formats, where the file names do not. `field` is the field of images and bare
        lines. `jobs` is the number of cores, 0 for all. `progress` is told the number of records done so far.

        `cluster` is the address of a Dask scheduler, whose workers then take the place of `jobs`. With `resume`, a run
        to the same output that was stopped goes on from where it was.
        """
        opened = Inputs(self._plan, as_names(inputs), input_format, field)
        written, listed = (None if name is None else os.fspath(name) for name in (output, changes))
        if cluster is None:
            return correct_files(
                self._plan, opened, written, to, jobs or usable_cores(), progress, listed, diff, resume, keep_read
            )
        from ocrctl.batch.cluster.client import Cluster  # Dask is an extra

        with closing(Cluster(cluster, self._plan)) as cores:
            return correct_files(self._plan, opened, written, to, cores, progress, listed, diff, resume, keep_read)

    def _named(self, field: str) -> str:
        name = self._plan.field_of(field)
        if name is None:
            raise self._plan.unknown_field(field)
        return name

    @cached_property
    def _completers(self) -> "CompleterFactory":
        from ocrctl.completion.factory import CompleterFactory  # numba is slow to import

        return CompleterFactory(self._plan)


def plan_of(profile: Profile) -> Plan:
    if not isinstance(profile, Profile):
        raise TypeError(f"expected what ocrctl.load_profile gives, not a {type(profile).__name__}")
    return profile._plan
