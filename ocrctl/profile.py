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
    """Load a profile.

    Args:
        name: A built-in profile's name, a YAML file, or a folder that holds `profile.yaml`.
        overrides: Values by dotted key, as `--set` gives them. Correcting files, evaluating and training log a
            warning for an overridden field that matches no column.
        plugins: Modules or objects with hooks, or paths of single .py files, to use beside the installed plugins.

    Raises:
        ProfileError: The profile cannot be found, or a setting is invalid.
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
        """Correct one value. It is accepted if its confidence is at least 1 − `max_error`.

        Args:
            field: A field's name, or a column name that belongs to it.
            value: Text, an image, a `Reading`, or any form that a field takes in JSON Lines.

        Returns:
            The result. A value that cannot be read gets the status `error`.

        Raises:
            InputError: The profile has no such field.
        """
        name = self._named(field)
        result = self._plan.corrector(name).correct(value, _HERE)
        return kind_of(result).gate(result, single_threshold(self._plan.max_error(name)), self._plan.change_floor(name))

    def completer(
        self,
        field: str,
        value: Any = None,
        *,
        keyboard: str | Mapping[str, Any] | None = "qwerty",
        prior: Mapping[str, float] | None = None,
        prior_share: float = 0.5,
    ) -> "Completer":
        """Return a completer, which proposes values for a field while a person types.

        Args:
            field: A field's name, or a column name that belongs to it.
            value: The field's reading, if there is one, in any form that `correct` takes.
            keyboard: `qwerty`, `azerty` or `qwertz`; an error model's settings, as in a profile; or None for a
                typist who makes no typing errors.
            prior: Weights of values that are expected from outside knowledge.
            prior_share: The prior's weight in its mixture with the field's constraint, from 0 to 1.

        Raises:
            InputError: The field is unknown, the value cannot be read, or another argument is invalid.
        """
        return self._completers.make(self._named(field), value, keyboard, prior, prior_share)

    def correct_records(
        self, records: Iterable[Mapping[str, Any]], *, batch: bool = False, adapt: bool = True
    ) -> Iterator[Result]:
        """Correct a stream of records, in order and in constant memory.

        Args:
            records: Mappings from column names to values. Columns that are not fields pass through.
            batch: If false, each value is judged alone, as by `correct`, and each result is yielded as soon as its
                record is read. If true, the threshold is that of the whole stream, as for a file, so results come
                once the stream has ended.
            adapt: Whether a batch adapts to its records, as in `correct_files`.
        """
        return correct_stream(self._plan.adapting(adapt), records, batch)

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
        audit: StrPath | None = None,
        assurance: float | str = 0.95,
        adapt: bool = True,
    ) -> Summary:
        """Correct files, or folders of scans, images or documents, as one batch.

        Args:
            inputs: One path or several. `-` is standard input.
            output: A file for the results, or a file or folder for documents of running text. `-` is standard
                output, and None writes nothing.
            to: The output's format, if its name does not tell.
            input_format: The inputs' format, if their names do not tell.
            field: The field of images and bare lines.
            jobs: The number of cores; 0 for all.
            progress: Called with the number of records done so far.
            changes: A table to list every change in.
            diff: A stream to show the changes on.
            cluster: The address of a Dask scheduler, whose workers then take the place of `jobs`.
            resume: Whether to continue an interrupted run to the same output.
            keep_read: Whether a table gains the columns `<field>_read` and `<field>_reason`.
            audit: A table with the ids and true values of a random sample of the records. Each of its fields gets the
                lowest threshold that the sample shows to meet `max_error`. `FieldSummary.audit` has the outcome.
            assurance: How sure the audit must be of each field, as in 0.95 or "95%".
            adapt: Whether to adapt to the batch: to its running text, and to the noise, unlisted values and country
                of each column of 200 values or more. If false, the values are those of `correct`.

        Returns:
            The counts for each field, and the number of failures.

        Raises:
            InputError: No input can be read, an output cannot be written or would overwrite an input, or the
                audit's truth does not fit the batch.
            ProfileError: A plugin of the profile cannot be built from its settings.
        """
        opened = Inputs(self._plan, as_names(inputs), input_format, field)
        written, listed = (None if name is None else os.fspath(name) for name in (output, changes))
        sample = None
        if audit is not None:
            from ocrctl.batch.audit import Audit  # scipy is slow to import

            sample = Audit(self._plan, os.fspath(audit), opened, assurance)
        plan = self._plan.adapting(adapt)
        if cluster is None:
            return correct_files(
                plan,
                opened,
                written,
                to,
                jobs or usable_cores(),
                progress,
                listed,
                diff,
                resume,
                keep_read,
                sample,
            )
        from ocrctl.batch.cluster.client import Cluster  # Dask is an extra

        with closing(Cluster(cluster, self._plan)) as cores:
            return correct_files(plan, opened, written, to, cores, progress, listed, diff, resume, keep_read, sample)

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
