"""The lines of a run's summary that say what it estimated of each column."""

from collections.abc import Iterator

import ocrctl
from ocrctl.core.base.terminal import printable


def estimate_lines(summary: "ocrctl.Summary") -> Iterator[str]:
    for name, tally in summary.fields.items():
        if tally.misread is not None:
            parts = [f"about {tally.misread:.1%} of characters misread"]
            if tally.unlisted is not None:
                parts.append(f"{tally.unlisted:.0%} of values unlisted")
            if tally.country:
                parts.append(f"country {' or '.join(tally.country)}")
            yield f"Adapted to {printable(name)}: {', '.join(parts)}."
