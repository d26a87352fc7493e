"""Give a fused label, which is folded, the writer's case and accents."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Sequence

from rapidfuzz.distance import Levenshtein

from ocrctl.plugins.recognizers.auto.opinions import Alphabet, Label, Opinion

CAPITALS_ONLY = "capitals"  # the reader that says nothing about case
DOT_LIKE = "ÎÍÌÏİ"
SURE_OF_ACCENT = 0.9
SAME_SHAPE = "cijkmopsuvwxyz"  # small letters that differ from their capitals in little but size
_WORD = re.compile(r"[^\W\d_]{3,}")


def spell(label: Label, alphabet: Alphabet, opinions: Sequence[Opinion], weights: Sequence[float]) -> str:
    """The label as text of the same length. The readers that saw the same letter at a place vote on its form."""
    votes: list[dict[str, float]] = [defaultdict(float) for _ in label]
    for opinion, weight in zip(opinions, weights, strict=True):
        say = weight * (0.01 if opinion.reader == CAPITALS_ONLY else 1)
        for block in Levenshtein.opcodes(label, opinion.label).as_matching_blocks():
            for step in range(block.size):
                for form, share in opinion.spellings[block.b + step].items():
                    votes[block.a + step][form] += say * share
    chars = [_chosen(own) if own else "" for own in votes]
    for place, column in enumerate(label):
        if not chars[place]:
            chars[place] = in_case_of(alphabet.chars[column], "".join(chars[max(place - 1, 0) : place + 3]), place == 0)
    return _WORD.sub(lambda word: _even_case(word[0]), "".join(chars))


def in_case_of(text: str, model: str, is_initial: bool = False) -> str:
    """Folded text in the case of the characters that it replaces or stands among."""
    if model.isupper():
        return "".join(map(_capital, text))
    return _capital(text[:1]) + text[1:] if model[:1].isupper() and is_initial else text


def _chosen(votes: dict[str, float]) -> str:
    """The case is settled first, and then the accent. One that may be the dot of an I must be beyond doubt."""
    is_capital = 2 * sum(share for form, share in votes.items() if form.isupper()) > sum(votes.values())
    forms = {form: share for form, share in votes.items() if form.isupper() == is_capital} or votes
    best = max(forms, key=forms.__getitem__)
    if best in DOT_LIKE and forms[best] < SURE_OF_ACCENT * sum(forms.values()):
        return unicodedata.normalize("NFD", best)[0]
    return best


def _even_case(word: str) -> str:
    """Turn LUCiE into LUCIE and MarSh into Marsh, but leave McCOY and DeSoto."""
    small = [char for char in word if char.islower() and char != "ß"]
    if 2 * len(small) < len(word) and set(small) <= set(SAME_SHAPE) and not word.startswith("Mc"):
        return "".join(map(_capital, word))
    inner = [char.lower() for char in word[1:] if char.isupper()]
    if (
        len(small) > len(inner)
        and set(inner) <= set(SAME_SHAPE)
        and not re.match(r"(Ma?c|D[aeiu]|L[ae]|Van)[A-Z]", word)
    ):
        return word[0] + word[1:].lower()
    return word


def _capital(char: str) -> str:
    return char.upper() if len(char.upper()) == len(char) else char
