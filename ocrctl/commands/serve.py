"""`ocrctl serve`."""

import sys
from typing import Annotated

import typer

import ocrctl
from ocrctl.commands import common


def serve(
    profile: common.ProfileName,
    port: Annotated[int, typer.Option(metavar="N", help="0 is any free one.")] = 8000,
    host: Annotated[
        str, typer.Option(metavar="ADDRESS", help="Where to listen. Beyond loopback, set OCRCTL_TOKEN.")
    ] = "127.0.0.1",
    allow_host: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Another name to answer to, such as a proxy's.")
    ] = None,
    max_body: Annotated[int, typer.Option(min=1, metavar="MB", help="The largest request.")] = 32,
    max_error: common.MaxError = None,
    overrides: common.Overrides = None,
    plugins: common.PluginFiles = None,
) -> None:
    """Correct records, and complete what is being typed, over HTTP."""
    from ocrctl.server import hosting
    from ocrctl.server.api.routes import api
    from ocrctl.server.guards import Access

    access = Access.of(host, None, allow_host or (), max_body << 20)
    app = api(ocrctl.load_profile(profile, common.parse_overrides(overrides, max_error), plugins=plugins or ()), access)
    hosting.run(app, access, port, lambda url: print(f"Serving {profile} at {url} until Ctrl+C.", file=sys.stderr))
