"""Opening, changing and reopening the files of OCR engines."""

import json
import random
import re
from importlib import import_module

from lxml import etree

from ocrctl import Change, apply_changes


def opened(module, content, **options):
    plugin = import_module(f"ocrctl.plugins.formats.{module}")
    if isinstance(content, dict | list):
        content = json.dumps(content)
    return plugin.build(plugin.Options(**options)).open(
        content.encode() if isinstance(content, str) else content, "scan"
    )


def rewritten(module, content, *replacements):
    """The file after each (before, after) is made at its first place, checked by reading it again."""
    document = opened(module, content)
    text = document.passage.text
    changes = sorted(Change(text.index(old), text.index(old) + len(old), new, 0.9) for old, new in replacements)
    result = document.rewrite(changes)
    assert lines(opened(module, result).passage.text) == lines(apply_changes(text, changes))
    return result.decode() if isinstance(content, str) else result


def lines(text):
    return [line.split() for line in text.split("\n") if line.strip()]


def words(document):
    return {document.passage.text[word.start : word.end]: word for word in document.passage.words}


def fields(document):
    return {key: reading.text for key, reading in document.pairs.items()}


def random_changes(text, seed, rate=0.3):
    """Stretches of any length within a line, replaced by anything from nothing to several words."""
    chance, changes = random.Random(seed), []
    for line in re.finditer(".+", text):
        start = line.start()
        while start < line.end():
            end = min(start + chance.choice([1, 1, 1, 2, 3, 6, 14]), line.end())
            old = text[start:end]
            if chance.random() < rate:
                noise = "".join(chance.choices("abeé ſ<&\"'-", k=chance.randint(1, 4)))
                after = chance.choice(["", noise, old + " ", old + noise, old.replace(" ", ""), old.upper()])
                changes.append(Change(start, end, after, chance.random()))
            start = end
    return changes


def respelled(value, spell):
    """JSON with other keys."""
    if isinstance(value, dict):
        return {spell(key): respelled(each, spell) for key, each in value.items()}
    return [respelled(each, spell) for each in value] if isinstance(value, list) else value


def snake(key):
    return re.sub("(?<=.)([A-Z])", r"_\1", key).lower()


def find(markup, name):
    """The element with an id, by a parser that is not the one under test."""
    (found,) = etree.fromstring(markup.replace("&shy;", "").encode()).xpath("//*[@id=$name or @ID=$name]", name=name)
    return found
