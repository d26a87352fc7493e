"""Structure-aware mutations: they keep a file's container valid, to reach the code behind its checksum and syntax."""

import io
import json
import math
import re
import zipfile
from contextlib import suppress
from random import Random

import numpy as np
import yaml

NUMBERS = [0, -1, 1, 2, 0.5, 255, 1000, 10**6, 2**31, 2**63, 10**30, 10**400, 1e308, -1e308, 5e-324, math.inf, math.nan]
TEXTS = ["", " ", "\n", "\0", "\ud800", "\u0301", "ß", "İ", "²", "-", "~nobody", ".", "a" * 300, "[", "*", "1%"]
VALUES = [None, True, False, [], {}, [[]], [None], {"": None}, *NUMBERS, *TEXTS]
TOKENS = [str(each).encode(errors="surrogatepass") for each in (*NUMBERS, *TEXTS, *"\"'<>&,;|\t\r\\{}()]^?+")]
TOKENS += [b"\xff\xfe", b"\xef\xbb\xbf", b"\xe9", b"9" * 5000, b"&#0;", b"&#xD800;", b"&shy;", b"<![CDATA[", b"<!--"]
_TOKEN = re.compile(rb"[\d.]+|\w+|.", re.S)
_PIECE = re.compile(rb"<[^<>]*>|[^<\n]+\n?|.", re.S)
_ELEMENT = re.compile(rb"<(\w+)\b[^<>]*(?:/>|>.*?</\1>)", re.S)
_Loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)


def mutate(data: bytes, rng: Random) -> bytes:
    """Apply one mutation, of a kind that suits the content."""
    with suppress(Exception):  # earlier changes have broken the shape
        if data.startswith(b"PK"):
            return _in_archive(data, rng)
        if data.startswith(b"\x93NUMPY") and rng.random() < 0.9:
            return _in_array(data, rng)
        if data.startswith((b"{", b"[")) and rng.random() < 0.9:
            lines = data.splitlines()
            at = rng.randrange(len(lines))
            lines[at] = json.dumps(_in_tree(json.loads(lines[at]), rng)).encode()
            return b"\n".join(lines)
        if data.startswith(b"---") and rng.random() < 0.9:
            return yaml.safe_dump(_in_tree(yaml.load(data, _Loader), rng), explicit_start=True).encode()
    return _in_text(data, rng)


def damaged(seeds: list[bytes], rng: Random) -> bytes:
    """Choose a seed and apply a few mutations."""
    data = rng.choice(seeds)
    for _ in range(rng.choice([1, 1, 2, 4])):
        data = mutate(data, rng)
    return data


def _in_text(data: bytes, rng: Random) -> bytes:
    if rng.random() < 0.2 and (element := _ELEMENT.search(data, rng.randint(0, len(data)))):
        return data[: element.start()] + element[0] * rng.choice([0, 2]) + data[element.end() :]
    parts = rng.choice([_TOKEN, _TOKEN, _PIECE]).findall(data) or [b""]
    numbers = [at for at, part in enumerate(parts) if part[:1].isdigit()]
    at = rng.choice(numbers) if numbers and rng.random() < 0.3 else rng.randrange(len(parts))
    token, other = rng.choice(TOKENS), rng.choice(parts)
    parts[at] = rng.choice([b"", token, token, other, parts[at] + token, parts[at] + other, parts[at] * 40])
    return b"".join(parts)


def _in_tree(tree: object, rng: Random) -> object:
    places = list(_places(root := [tree]))
    (holder, key), (other, other_key) = rng.choice(places), rng.choice(places)
    old, way = holder[key], rng.random()
    if way < 0.1 and holder is not root:
        del holder[key]
    elif way < 0.25:
        holder[key] = json.loads(json.dumps(other[other_key]))
    elif way < 0.3 and isinstance(holder, dict):
        holder[rng.choice([*TEXTS, str(other_key)])] = holder.pop(key)
    elif way < 0.7 and isinstance(old, str):
        holder[key] = _in_text(old.encode(errors="replace"), rng).decode(errors="replace")
    elif way < 0.7 and isinstance(old, int | float | list):
        holder[key] = old * 2 if isinstance(old, list) else rng.choice(NUMBERS)
    else:
        holder[key] = rng.choice(VALUES)
    return root[0]


def _places(holder):
    for key in holder if isinstance(holder, dict) else range(len(holder)):
        yield holder, key
        if isinstance(holder[key], dict | list):
            yield from _places(holder[key])


def _in_archive(data: bytes, rng: Random) -> bytes:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    name = rng.choice([*members, *[name for name in members if "worksheets/" in name] * 8])
    members[name] = mutate(members[name], rng)
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        for name, member in members.items():
            if rng.random() > 0.003:
                archive.writestr(zipfile.ZipInfo(name), member)
    return content.getvalue()


def _in_array(data: bytes, rng: Random) -> bytes:
    array, way = np.load(io.BytesIO(data)), rng.randrange(4)
    with np.errstate(all="ignore"):
        if array.dtype == np.uint8 and array.tobytes().startswith(b'{"'):
            array = np.frombuffer(mutate(array.tobytes(), rng), np.uint8)
        elif way == 0:
            array = array.astype(rng.choice(["?", "u1", "i8", "u8", "f2", ">f8", "U3"]))
        elif way == 1:
            whole = np.atleast_1d(array)
            array = rng.choice([whole[:0], whole[1:], whole[..., :1], whole[..., :0], whole[None], whole.T, whole[0]])
        else:
            where = slice(None) if way == 2 else rng.randrange(array.size)
            array.flat[where] = rng.choice(TEXTS if array.dtype.kind == "U" else NUMBERS)
    np.save(content := io.BytesIO(), array)
    return content.getvalue()
