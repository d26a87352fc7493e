"""`ocrctl model train hmm` and `ocrctl model show`. Neither needs torch."""

import logging
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from pathlib import Path
from textwrap import wrap
from typing import Literal
from unicodedata import normalize

import numpy as np
from pydantic import Field, field_validator

from ocrctl import InputError, ModelView, PluginOptions, ProfilePaths, Sample, Trainer, TrainingData, open_text
from ocrctl.plugins.recognizers.hmm import NO_MODEL
from ocrctl.plugins.recognizers.hmm.bigram import count_bigrams
from ocrctl.plugins.recognizers.hmm.decoding import Decoder
from ocrctl.plugins.recognizers.hmm.estimation import adapted
from ocrctl.plugins.recognizers.hmm.features import Framing, Step
from ocrctl.plugins.recognizers.hmm.model import Model, Tuning, load_model
from ocrctl.plugins.recognizers.hmm.tuning import tuned
from ocrctl.plugins.recognizers.hmm.view import view_of
from ocrctl.plugins.recognizers.hmm.viterbi_training import (
    FRAMES_A_CHARACTER,
    Line,
    after_pass,
    aligned,
    flat_start,
    passes,
)
from ocrctl.toolkit.vision import Ink, page_ink, split_lines

FEWEST = 10  # lines
TUNING_LINES = 160
SPARED = 10  # without --held-out, one line in so many is held out
log = logging.getLogger("ocrctl")


class Options(PluginOptions):
    preprocessors: tuple[Step, ...] = ("clean", "slope", "slant", "size")
    """The model applies these to each line itself, in this order, in training and in reading."""
    body: Literal["rule", "learned"] = "learned"
    """How `size` finds the baseline and the x-height."""
    gaussians: int = Field(64, ge=1, le=256)
    """The most Gaussians in one state's mixture."""
    language: str | None = None
    """A code such as fr. The bigram then knows that language's commonest words too."""
    words: int = Field(20_000, ge=1, le=200_000)
    """How many of that language's commonest words to add."""
    text: ProfilePaths | None = None
    """Files of plain text for the bigram to learn from, beside the labels."""

    @field_validator("language")
    @classmethod
    def _is_known(cls, language: str | None) -> str | None:
        import wordfreq

        if language is not None and language not in (known := wordfreq.available_languages()):
            raise ValueError(f"there is no word list for '{language}'; there is for {', '.join(sorted(known))}")
        return language


def train(data: TrainingData, options: Options) -> bytes:
    start = load_model(data.start) if data.start else None
    if start and (fixed := options.model_fields_set & {"preprocessors", "body", "gaussians"}):
        raise InputError(f"a model keeps the {min(fixed)} that it was made with; leave out --from to make a new one")
    texts = [line for path in options.text or () for line in _read_lines(path)]
    framing = start.framing if start else _framing(data.samples, options)
    lines = _framed(data.samples, framing, data)
    unseen = _framed(data.held_out[:: max(len(data.held_out) // TUNING_LINES, 1)], framing, data)
    if start:
        lines = _spellable(lines, start.characters.alphabet)
    if len(lines) < FEWEST:
        raise InputError(f"hmm needs at least {FEWEST} lines to learn from, and some hundreds to read well")
    if not unseen:  # the last ones, since lines that lie together are often in one hand
        count = min(len(lines) // SPARED, TUNING_LINES)
        lines, unseen = lines[:-count], lines[-count:]
        log.info("Lines held out from the end, to fit the confidences: %s. --held-out would choose others.", count)
    characters = start.characters if start else flat_start(lines)
    labels = [line.text.strip() for line in lines]
    bigram = count_bigrams(labels + texts, characters.alphabet, _frequencies(options), start and start.bigram)
    model = Model(framing, characters, bigram, start.tuning if start else Tuning(), {"lines": 0, "passes": 0})
    if start:
        found = aligned(characters, lines, _ticker(data, 0, 1, "adapting"))
        history = {"lines": start.history["lines"] + len(found), "passes": start.history["passes"] + 1}
        model = model._replace(characters=adapted(characters, found), history=history)
    else:
        model = _trained(model, lines, options.gaussians, data)
    return _tuned(model, unseen, data).to_bytes()


def _read_lines(path: Path) -> list[str]:
    """Read a text file, wrapped into lines about as long as handwritten ones."""
    with open_text(path) as file:
        return [
            line
            for paragraph in file
            for line in wrap(" ".join(normalize("NFC", paragraph).split()), 80, break_on_hyphens=False)
        ]


def _frequencies(options: Options) -> dict[str, float]:
    import wordfreq

    return (
        dict(islice(wordfreq.get_frequency_dict(options.language).items(), options.words)) if options.language else {}
    )


def _prepared(sample: Sample, framing: Framing) -> Iterator[tuple[Ink, str]]:
    """Yield a sample's line, or the lines of a page if it has as many as its label."""
    ink, texts = page_ink(sample.image), [" ".join(line.split()) for line in sample.label.splitlines() if line.strip()]
    inks = split_lines(ink) if len(texts) > 1 else [ink]
    for line, text in zip(inks, texts, strict=True) if len(inks) == len(texts) else ():
        if (prepared := framing.prepared(line)) is not None:
            yield prepared, text


def _framing(samples: Sequence[Sample], options: Options) -> Framing:
    """Choose the frame rate at which a typical character has `FRAMES_A_CHARACTER` frames."""
    framing = Framing(options.preprocessors, options.body)
    some = [each for sample in samples[:: max(len(samples) // 100, 1)] for each in _prepared(sample, framing)]
    widths = [ink.shape[1] / len(ink) / len(text) for ink, text in some]
    return framing._replace(rate=FRAMES_A_CHARACTER / float(np.median(widths or [1])))


def _framed(samples: Sequence[Sample], framing: Framing, data: TrainingData) -> list[Line]:
    lines, useless = [], 0
    for done, sample in enumerate(samples, 1):
        own = [Line(framing.frames(ink).astype(np.float16), f" {text} ") for ink, text in _prepared(sample, framing)]
        lines += own
        useless += not own
        data.progress(done, len(samples), "preparing the lines")
    if useless:
        log.warning("Images left out for being blank, or for not having as many lines as their labels: %s.", useless)
    return lines


def _spellable(lines: list[Line], alphabet: str) -> list[Line]:
    if new := "".join(sorted({char for line in lines for char in line.text} - set(alphabet))):
        log.warning("The model has no %s, so lines with those are left out. Only a new model can learn them.", new)
    return [line for line in lines if set(line.text) <= set(alphabet)]


def _ticker(data: TrainingData, done: int, total: int, remark: str) -> Callable[[], None]:
    """Return a callback that repeats the same progress report, so that Ctrl-C gets through."""
    return lambda: data.progress(done, total, remark)


def _trained(model: Model, lines: Sequence[Line], gaussians: int, data: TrainingData) -> Model:
    if data.checkpoint and data.checkpoint.exists():
        try:
            model = load_model(data.checkpoint)
        except InputError:
            raise InputError(f"the checkpoint {data.checkpoint} is damaged; delete it to start again") from None
    plan, remark = passes(gaussians), "aligning"
    for done in range(model.history["passes"], len(plan)):
        characters, used = after_pass(model.characters, lines, plan[done], _ticker(data, done, len(plan), remark))
        model = model._replace(characters=characters, history={"lines": used, "passes": done + 1})
        if data.checkpoint:
            partial = data.checkpoint.with_name(f"{data.checkpoint.name}.part")
            partial.write_bytes(model.to_bytes())
            partial.replace(data.checkpoint)
        remark = f"{len(characters.staying):,} states and {len(characters.owners):,} Gaussians, from {used:,} lines"
        data.progress(done + 1, len(plan), remark)
    return model


def _tuned(model: Model, unseen: Sequence[Line], data: TrainingData) -> Model:
    decoder, graphs = Decoder(model), []
    for done, line in enumerate(unseen):
        data.progress(done, len(unseen), "reading the held-out lines")
        graphs.append(decoder.graph(line.frames, model.tuning))
    tuning, error = tuned(decoder, graphs, [line.text for line in unseen], model.tuning)
    data.progress(len(unseen), len(unseen), f"{error:.1%} word error on the held-out lines")
    return model._replace(tuning=tuning, history=model.history | {"held_out": len(unseen), "word_error": error})


def show(path: Path | None) -> ModelView:
    if path is None:
        raise InputError(NO_MODEL)
    return view_of(load_model(path))


TRAINER = Trainer(teach=train, options=Options, suffix=".npz", show=show)
