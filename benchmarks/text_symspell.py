"""symspellpy on a folder of pages, word by word, keeping case and punctuation.

    python benchmarks/text_symspell.py LANGUAGE PAGES OUTPUT

English has its own dictionary, and other languages as many of wordfreq's commonest words. It is not shown the words
that a hyphen breaks at a line's end, which it would only damage.
"""

import re
import sys
from importlib.resources import files
from pathlib import Path

from symspellpy import SymSpell, Verbosity

language, pages, output = sys.argv[1], Path(sys.argv[2]), Path(sys.argv[3])
speller = SymSpell()
if language == "en":
    speller.load_dictionary(str(files("symspellpy") / "frequency_dictionary_en_82_765.txt"), 0, 1, encoding="utf-8-sig")
else:
    import wordfreq

    for word, share in list(wordfreq.get_frequency_dict(language).items())[:82_765]:
        speller.create_dictionary_entry(word, round(share * 1e10))


def correct(match: re.Match[str]) -> str:
    if not match[0].isalpha() or len(match[0]) == 1:
        return match[0]
    return speller.lookup(match[0], Verbosity.TOP, include_unknown=True, transfer_casing=True)[0].term


output.mkdir()
for page in pages.iterdir():
    text = re.sub(r"\w+(?:[-¬] *\n\w+)*", correct, page.read_bytes().decode())
    (output / page.name).write_bytes(text.encode())
