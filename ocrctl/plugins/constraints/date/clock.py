"""Times of day, alone or after a date."""

import re
from pathlib import Path

from ocrctl import Acceptor, Constraint, PluginOptions, cached, fold
from ocrctl.plugins.constraints.date.graph import Distribution, Graph, figures, mix, uniform

CLOCK = (
    r"(?P<hour>[0-9]{1,2})(?:(?:[:.]|\s?[hu]\s?)(?P<minute>[0-9]{2})(?:[:.](?P<second>[0-9]{2}))?)?"
    r"(?P<fraction>[.,][0-9]+)?\s?(?:(?P<half>[ap])\.?\s?m\.?|h|hrs|uhr|uur|u)?\s?(?P<zone>z|utc|gmt|[-+][0-9:]{4,5})?"
)

_SIXTY = {f"{n:02}": 0.6 / 60 + 0.2 * (n == 0) + 0.2 / 12 * (n % 5 == 0) for n in range(60)}
_DIGIT = uniform("0123456789")
_SPACES = {" ": 0.7, "": 0.27, "\u202f": 0.02, "\u00a0": 0.01}
_HALVES = mix(
    (uniform(["am", "pm"]), 0.85),
    (uniform(["a.m.", "p.m."]), 0.12),
    (uniform([f"{half}.{space}m." for half in "ap" for space in " \u00a0\u202f"]), 0.03),
)
_OFFSETS = [
    f"{sign}{hour:02}{colon}{minute}"
    for sign in "+-"
    for hour in range(15)
    for colon in (":", "")
    for minute in ("00", "30", "45")
]
_ZONES = mix(({"z": 0.8, " utc": 0.1, " gmt": 0.1}, 0.5), (uniform(_OFFSETS), 0.5))


class Options(PluginOptions):
    pass


class Time(Constraint):
    def key(self, value: str) -> str:
        """Return the time on the 24-hour clock, with seconds."""
        clock = re.fullmatch(CLOCK, re.sub("^([0-9]{2})(?=[0-9]{2}$)", r"\1:", fold(value).strip()))
        return clock_key(clock) if clock else super().key(value)


def clock_key(clock: re.Match[str]) -> str:
    """Return the normal form of a match of `CLOCK`."""
    parts = clock.groupdict("")
    hour = int(parts["hour"]) % 12 + 12 * (parts["half"] == "p") if parts["half"] else int(parts["hour"])
    fraction = parts["fraction"].replace(",", ".").rstrip("0").removesuffix(".")
    zone = "+0000" if parts["zone"].isalpha() else parts["zone"].replace(":", "")
    return f"{hour:02}:{parts['minute'] or '00'}:{parts['second'] or '00'}{fraction}{zone}"


def add_clock(graph: Graph, source: int, mark: str, chance: float, midnight: float = 0) -> None:
    """Add a final time with `mark` between its parts, on either clock. `midnight` is an extra share for the hour 0."""
    spellings = [*figures(23, 0.25).values(), {"00": 0.8, "0": 0.2}]
    hours = mix(*((each, (1 - midnight) / 24) for each in spellings), (spellings[-1], midnight), ({"24": 1}, 0.001))
    seconds = mix(({mark + second: share for second, share in _SIXTY.items()}, 1))

    minute = graph.chain(source, [mix((hours, 0.75 * chance)), {mark: 1}, _SIXTY])
    second = graph.chain(minute, [mix((seconds, 0.2 + midnight))])
    graph.finish(
        minute, [{"": 0.95, " h": 0.01, "h": 0.01, " uhr": 0.015, " uur": 0.005, " hrs": 0.01}], 0.8 - midnight
    )
    zone = mix(({"": 1}, 0.9), (_ZONES, 0.1))
    graph.finish(second, [zone], 0.95)
    graph.finish(second, [{".": 0.9, ",": 0.1}, *_milliseconds(), zone], 0.05)

    twelve = mix(*((each, 0.25 * chance / 12) for each in figures(12, 0.7).values()))
    graph.finish(source, [twelve, {mark: 1}, _SIXTY, mix(({"": 1}, 0.7), (seconds, 0.3)), _SPACES, _HALVES])


def _milliseconds() -> list[Distribution]:
    """Return the steps of one to six decimals."""
    return [_DIGIT, *[mix((_DIGIT, share), ({"": 1}, 1 - share)) for share in (0.9, 0.9, 0.2, 0.2, 0.2)]]


def _compile_times() -> Acceptor:
    graph = Graph()
    add_clock(graph, 0, ":", 0.84)
    add_clock(graph, 0, ".", 0.06)
    hours = mix(*((each, 1 / 24) for each in [*figures(23, 0.6).values(), {"00": 0.5, "0": 0.5}]))
    graph.finish(0, [hours, {"h": 0.7, " h ": 0.2, "u": 0.1}, _SIXTY], 0.05)
    graph.finish(0, [hours, {"": 0.3, "h": 0.3, " h": 0.2, " uhr": 0.15, " uur": 0.05}], 0.01)
    graph.finish(0, [uniform([str(hour) for hour in range(1, 13)]), _SPACES, _HALVES], 0.03)
    graph.finish(0, [uniform([f"{hour:02}" for hour in range(24)]), _SIXTY], 0.01)
    return graph.builder.build()


def build(options: Options) -> Constraint:
    arrays = cached("the time grammar", sorted(Path(__file__).parent.glob("*.py")), lambda: _compile_times().arrays)
    return Time(Acceptor(arrays), "a time of day", folded=True)
