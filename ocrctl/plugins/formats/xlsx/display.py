"""The text of a stored value: as its number format shows it, if that shows all of it.

A format that hides digits, or that this does not understand, gives the plain number or the ISO date.
"""

import re
from datetime import date, datetime, time, timedelta
from decimal import ROUND_HALF_UP, Context, Decimal
from functools import lru_cache

_TOKEN = re.compile(r'"[^"]*"|\[[^\]]*\]|[\\_*].|AM/PM|y+|m+|d+|h+|s+|.', re.IGNORECASE)
_CONDITION = re.compile(r"\[(<=?)(\d+)\]")
_NUMBER = re.compile(r"([#?0,]*)(?:\.([#?0]*))?")
_PLACES = ("0", "#", "?")
_WIDE = Context(prec=700, rounding=ROUND_HALF_UP)
_FOLLOWS_THE_COMPUTER = re.compile(r"^mm-dd-yy$|^m/d/yy h:mm$|\[\$-(?:F800|F400|x-sys)", re.IGNORECASE)
_MONTHS = "January February March April May June July August September October November December".split()  # noqa: SIM905
_DAYS = "Monday Tuesday Wednesday Thursday Friday Saturday Sunday".split()  # noqa: SIM905

Tokens = tuple[str, ...]


def display(value: object, number_format: str) -> str:
    """A cell's text, as Excel shows it in English, but with nothing rounded off or left out."""
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        return _number(_decimal(value), _sections(number_format))
    if isinstance(value, timedelta):
        minutes, rest = divmod(abs(value), timedelta(minutes=1))
        seconds = f"{rest.seconds:02}.{rest.microseconds:06}".rstrip("0").rstrip(".")
        shown = f"{'-' * (value.days < 0)}{minutes // 60}:{minutes % 60:02}"
        return f"{shown}:{seconds}" if rest or "s" in number_format.lower() else shown
    if isinstance(value, date | time):
        return _moment(value, number_format)
    return str(value)


def _decimal(value: float) -> Decimal:
    """Every digit, but for the noise of binary arithmetic that makes 0.1 + 0.2 into 0.30000000000000004."""
    if isinstance(value, int) or (value.is_integer() and abs(value) <= 2**53):
        return Decimal(int(value))
    short = f"{value:.15g}"
    return Decimal(short if float(short) == float(f"{value:.12g}") and abs(value) < 1e15 else repr(value))


@lru_cache(maxsize=1024)
def _sections(number_format: str) -> list[Tokens]:
    sections: list[Tokens] = [()]
    for token in _TOKEN.findall(number_format[:255]):
        if token == ";":
            sections.append(())
        else:
            sections[-1] += (token,)
    return sections


def _literal(token: str) -> str:
    if token.startswith("[$"):
        return token[2:-1].partition("-")[0]
    if token[0] in "[_*":  # a colour, a condition, or padding
        return ""
    return token[1:] if token[0] == "\\" else token.strip('"')


def _number(value: Decimal, sections: list[Tokens]) -> str:
    tokens, sign = sections[0], "-" * (value < 0)
    if len(sections) > 1:
        if condition := _CONDITION.match("".join(tokens)):  # as in the formats of phone numbers and ZIP+4
            tokens = sections[value >= int(condition[2]) + (condition[1] == "<=")]
        elif sign and any(_literal(token).strip() in ("-", "(") for token in sections[1]):
            tokens, sign = sections[1], ""
    places = [at for at, token in enumerate(tokens) if token in _PLACES]
    if not places or not value.is_finite() or {"E", "e", "/"} & set(tokens):
        return f"{value:f}"
    start, end = places[0] - (tokens[places[0] - 1] == "."), places[-1] + 1
    scaled = value.scaleb(2 * ("%" in tokens), _WIDE)
    digits = _digits(scaled.copy_abs(), tokens[start:end])
    if digits is None or tokens[end : end + 1] == (",",):
        return f"{scaled:f}{'%' * ('%' in tokens)}"
    return sign + "".join([*map(_literal, tokens[:start]), digits, *map(_literal, tokens[end:])]).strip()


def _digits(value: Decimal, tokens: Tokens) -> str | None:
    if plain := _NUMBER.fullmatch("".join(tokens)):
        before, after = plain[1], plain[2] or ""
        if (rounded := value.quantize(Decimal(1).scaleb(-len(after)), context=_WIDE)) != value:
            return None
        whole, _, fraction = f"{rounded:f}".partition(".")
        whole = f"{int(whole):,}" if "," in before else whole.zfill(before.count("0"))
        fraction = fraction.rstrip("0").ljust(after.count("0"), "0")
        return f"{whole}.{fraction}" if fraction else whole
    if value != value.to_integral_value() or "." in tokens or "," in tokens:
        return None
    rest, shown = list(f"{int(value)}"), []
    for token in reversed(tokens):  # a template such as 000-00-0000 fills from the right
        shown.append(_literal(token) if token not in _PLACES else rest.pop() if rest else token.strip("#?"))
    return "".join(rest + shown[::-1])


def _moment(value: date | time, number_format: str) -> str:
    if isinstance(value, time):
        moment = datetime.combine(date.min, value)
    else:
        moment = value if isinstance(value, datetime) else datetime.combine(value, time())
    tokens = _sections(number_format)[0]
    codes = [token.lower() for token in tokens if token[0].lower() in "ymdhs"]
    if not codes or _FOLLOWS_THE_COMPUTER.search(number_format) or "0" in tokens or _hides(value, codes):
        if isinstance(value, time):
            return value.isoformat()
        return value.isoformat(" ").removesuffix(" 00:00:00") if isinstance(value, datetime) else value.isoformat()
    twelve = any(token.upper() == "AM/PM" for token in tokens)
    shown, at = [], 0
    for token in tokens:
        if token[0].lower() in "ymdhs":
            shown.append(_part(moment, codes, at, twelve))
            at += 1
        else:
            shown.append(("AM", "PM")[moment.hour >= 12] if token.upper() == "AM/PM" else _literal(token))
    return "".join(shown).strip()


def _hides(value: date | time, codes: list[str]) -> bool:
    """Whether a format leaves out a part of a date, or a part of a time that is not zero."""
    shown = {_unit(codes, at) for at, code in enumerate(codes) if code not in ("mmmmm", "ddd", "dddd")}
    needed = {unit for unit in ("hour", "minute", "second", "microsecond") if getattr(value, unit, 0)}
    calendar = {"year", "month", "day"}
    return not needed | calendar <= shown if isinstance(value, date) else bool(needed - shown or calendar & shown)


def _unit(codes: list[str], at: int) -> str:
    """What a code stands for. Beside hours or seconds, `m` is the minute."""
    if codes[at][0] != "m":
        return {"y": "year", "d": "day", "h": "hour", "s": "second"}[codes[at][0]]
    is_minute = (at > 0 and codes[at - 1][0] == "h") or (at + 1 < len(codes) and codes[at + 1][0] == "s")
    return "minute" if is_minute and len(codes[at]) <= 2 else "month"


def _part(moment: datetime, codes: list[str], at: int, twelve_hours: bool) -> str:
    letter, length = codes[at][0], len(codes[at])
    if letter == "y":
        return f"{moment.year:04}"
    if letter in "md" and length > 2:
        name = _MONTHS[moment.month - 1] if letter == "m" else _DAYS[moment.weekday()]
        return name[:3] if length == 3 else name
    number = getattr(moment, _unit(codes, at))
    return str((number % 12 or 12) if letter == "h" and twelve_hours else number).zfill(min(length, 2))
