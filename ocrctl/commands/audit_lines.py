"""The lines of a run's summary that say whether each field's error target is guaranteed or estimated."""

from collections.abc import Iterator

import ocrctl
from ocrctl.commands.common import plural
from ocrctl.core.base.terminal import printable


def audit_lines(summary: "ocrctl.Summary") -> Iterator[str]:
    """Yield a line for each audited field, and one for all the others."""
    others = [name for name, tally in summary.fields.items() if tally.audit is None]
    for name, tally in summary.fields.items():
        if tally.audit:
            yield f"{printable(name)}: {_verdict(tally.audit)}{_blanks(tally.audit)}"
    if others and len(others) < len(summary.fields):
        yield f"The error is estimated, for running text or for want of true values: {printable(', '.join(others))}."
    elif others:
        yield "The error is estimated for every field. --audit can guarantee it, from a labelled sample."


def _verdict(audit: "ocrctl.AuditSummary") -> str:
    found = f"{audit.wrong:,} of {plural(audit.checked, 'sampled value')}"
    if audit.status == "guaranteed":
        return (
            f"guaranteed, with {audit.assurance * 100:g}% assurance, from confidence {audit.threshold:g} up "
            f"({found} wrong)."
        )
    more = f"Label about {plural(audit.more, 'more record')}." if audit.more else ""
    if audit.status == "unproven":
        advice = more or "More labels are unlikely to help: raise --max-error, or train."
        return f"not guaranteed at any threshold ({found} wrong), so its readings go to review. {advice}"
    if not audit.checked and not more:
        return "estimated, as it has no reading that a threshold could accept."
    return f"estimated, as a sample of {plural(audit.records, 'record')} is too small ({found} wrong). {more}".rstrip()


def _blanks(audit: "ocrctl.AuditSummary") -> str:
    return f" Counted as wrong, since the truth is blank: {audit.blank:,}." if audit.blank else ""
