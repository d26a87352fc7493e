"""`ocrctl review`."""

import logging
import os
import sys
import threading
import webbrowser
from contextlib import closing, suppress
from itertools import combinations
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TextIO
from urllib.parse import quote

import typer

import ocrctl
from ocrctl.commands import common, completion
from ocrctl.core.base.overwriting import check_output, is_same_output, note_inputs
from ocrctl.core.base.terminal import printable

if TYPE_CHECKING:
    from ocrctl.server.guards import Access
    from ocrctl.server.review.origins import Origins
    from ocrctl.server.review.store import Store

PORT = 8765
log = logging.getLogger("ocrctl")


def review(
    results: Annotated[Path, typer.Argument(metavar="RESULTS", help="What 'ocrctl correct' wrote as .jsonl or .json.")],
    output: Annotated[
        str | None,
        typer.Option("--output", "-o", metavar="OUT", help="Export the results with the decisions, and stop."),
    ] = None,
    to: Annotated[
        str | None,
        typer.Option(
            metavar="FORMAT", autocompletion=completion.formats, help="The export's format, if not that of OUT."
        ),
    ] = None,
    keep_read: common.KeepRead = False,
    truth: Annotated[
        str | None, typer.Option(metavar="FILE", help="Write ground truth for 'ocrctl train', and stop.")
    ] = None,
    glyphs: Annotated[
        str | None, typer.Option(metavar="FILE", help="Write a memory that has learned the confirmed glyphs, and stop.")
    ] = None,
    status: Annotated[bool, typer.Option("--status", help="Show the progress and the audit, and stop.")] = False,
    port: Annotated[int, typer.Option(metavar="N", help="0 is any free one.")] = PORT,
    host: Annotated[
        str, typer.Option(metavar="ADDRESS", help="Where to listen. Beyond loopback, set OCRCTL_TOKEN.")
    ] = "127.0.0.1",
    allow_host: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Another name to answer to, such as a proxy's.")
    ] = None,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Print the address, and open nothing.")] = False,
    keyboard: Annotated[str, typer.Option(metavar="LAYOUT", help="qwerty, azerty or qwertz.")] = "qwerty",
    store: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Where the review is kept. Default: RESULTS.review.sqlite.")
    ] = None,
    inputs: Annotated[Path | None, typer.Option(metavar="DIR", help="The inputs' folder, if they have moved.")] = None,
    profile: Annotated[
        str | None,
        typer.Option(
            "--profile", "-p", metavar="P", autocompletion=completion.profiles, help="The profile, if it has moved."
        ),
    ] = None,
    overrides: common.Overrides = None,
    plugins: common.PluginFiles = None,
    input_format: common.InputFormat = None,
) -> None:
    """Decide the doubtful values in a browser, audit the accepted ones, and export the outcome."""
    from ocrctl.server.guards import Access
    from ocrctl.server.review.finishing import reopening
    from ocrctl.server.review.intake import open_store
    from ocrctl.server.review.origins import InputPaths, Origins, load_plan
    from ocrctl.server.review.propagation import catch_up
    from ocrctl.server.review.routes import MAX_BODY

    output = output or ("-" if to else None)
    written = [name for name in (output, truth, glyphs) if name]
    if any(is_same_output(*pair) for pair in combinations(written, 2)):
        raise ocrctl.InputError("-o, --truth and --glyphs each need a name of their own")
    note_inputs([results])
    access = None if written or status else Access.of(host, None, allow_host or (), MAX_BODY)
    places, keys = InputPaths(results, inputs), common.parse_overrides(overrides)
    with closing(open_store(results, store)) as opened:
        source, is_found = opened.fact("source"), True
        try:
            plan = load_plan(source, places, profile, keys, plugins or ())
            if plan.hash != source.get("profile_hash", plan.hash):
                log.warning("The profile is not as it was. The results stand; typing and groups go by the present one.")
        except ocrctl.ProfileError:
            if access or glyphs or profile or keys:
                raise
            plan = load_plan(
                {}, places, "text" if opened.fact("running") else "forms", {}, plugins or ()
            )  # for formats
            is_found = False
        origins = Origins(plan, places, input_format)
        origins.copy_cells(opened)
        if is_found:
            catch_up(opened, origins)
        if access:
            options = [("--profile", _absolute(profile)), ("--from", input_format)]
            options += [("--plugin", _absolute(name)) for name in plugins or ()]
            options += [("--set", each) for each in overrides or ()]
            _serve(opened, origins, access, port, keyboard, no_browser, reopening(results, opened, places, options))
        faults = _write(opened, origins, results, output, to, truth, glyphs, keep_read) if written else []
        _print_progress(opened, sys.stdout if status and "-" not in written else sys.stderr)
    raise typer.Exit(1 if faults else 0)


def _absolute(name: str | None) -> str | None:
    """Make a file's path absolute. Leave any other name, such as a built-in profile's, unchanged."""
    return (
        str(Path(name).absolute()) if name and (Path(name).is_file() or Path(name, "profile.yaml").is_file()) else name
    )


def _serve(
    store: "Store",
    origins: "Origins",
    access: "Access",
    port: int,
    keyboard: str,
    no_browser: bool,
    arguments: list[str],
) -> None:
    from ocrctl.server import hosting
    from ocrctl.server.review.routes import review_app
    from ocrctl.server.review.session import Session

    origins.plan.host.choose("error_model", {"use": "keyboard", "layout": keyboard}, "--keyboard")

    def ready(url: str) -> None:
        print(f"Reviewing at {url}/{'?token=TOKEN' if access.token else ''}", file=sys.stderr)
        print(f"Decisions are saved in {store.path}. Ctrl+C stops; the same command goes on.", file=sys.stderr)
        if not no_browser and _has_screen():
            address = f"{url}/?token={quote(access.token)}" if access.token else url
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()

    with suppress(KeyboardInterrupt):
        hosting.run(review_app(Session(store, origins), access, keyboard, arguments), access, port, ready)


def _has_screen() -> bool:
    """Return whether there is a display. Without one, `webbrowser` would start a text browser in this terminal."""
    return sys.platform in ("win32", "darwin") or any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "BROWSER")))


def _write(
    store: "Store",
    origins: "Origins",
    results: Path,
    output: str | None,
    to: str | None,
    truth: str | None,
    glyphs: str | None,
    keep_read: bool,
) -> list[str]:
    from ocrctl.core.pipeline.provenance import profile_files
    from ocrctl.server.review.export import export
    from ocrctl.server.review.source_files import source_files
    from ocrctl.server.review.truth import refuse_other_truth, write_truth

    faults = []
    protected = [str(results), str(store.path), *profile_files(origins.plan)]
    for name in filter(None, (output, truth, glyphs)):
        check_output(name, protected)
    note_inputs(source_files(store, origins.places), are_many=True)
    if truth:
        refuse_other_truth(origins.plan, truth)
    if output:
        for fault in (faults := export(store, origins, output, to, protected, keep_read=keep_read)):
            log.warning("%s", fault)
    if truth:
        counts = write_truth(store, origins.plan, truth, protected)
        log.info(f"{truth}: {counts['reviewed']:,} reviewed values, and {counts['accepted']:,} accepted ones to match.")
        if counts["running"]:
            log.warning("Its running texts keep every error that no change touched. Proofread them before training.")
    if glyphs:
        from ocrctl.server.review.glyphs import register_glyphs

        counts = register_glyphs(store, origins, glyphs)
        left = f" Left out, as their images could not be cut to match: {counts['left']:,}." if counts["left"] else ""
        log.info(f"{glyphs}: {counts['glyphs']:,} glyphs of {common.plural(counts['values'], 'value')}.{left}")
        log.info(f"Use it with: --set 'defaults.recognizer={{use: eam, model: {glyphs}}}'")
    return faults


def _print_progress(store: "Store", file: TextIO) -> None:
    from ocrctl.server.review.progress import progress_of

    progress = progress_of(store)
    doubtful = common.plural(progress.done + progress.left, "doubtful value")
    print(f"{progress.done:,} of {doubtful} done, {progress.left:,} left.", file=file)
    if bad := store.fact("bad"):
        print(f"{common.plural(bad, 'bad record')} cannot be reviewed; mend the input and correct it again.", file=file)
    if progress.passed:
        print(f"Skipped in the audit, which may hide errors: {progress.passed:,}.", file=file)
    for name, guarantee in progress.guarantees.items():
        print(f"{printable(name)}: {guarantee['sentence']}", file=file)
    if not progress.fields:
        return
    rows = [["audit", "checked", "wrong", "unreadable", "error", "95% interval"]]
    for name, own in [*progress.fields.items(), ("all fields", progress.audit)]:
        error = [f"{own.error.value:.1%}", f"{own.error.low:.1%} to {own.error.high:.1%}"] if own.error else ["-"] * 2
        rows.append([name, f"{own.checked:,}", f"{own.wrong:,}", f"{own.unreadable:,}", *error])
    common.print_table(rows, "<>", file)
    print(f"By their confidences, {progress.expected:.1%} of the {progress.accepted:,} accepted are wrong.", file=file)
