"""The readers of one line, and the order in which they are asked."""

from collections.abc import Iterator
from typing import NamedTuple

from ocrctl import ProfileError, Reading, Recognizer
from ocrctl.plugins.recognizers.auto import Options
from ocrctl.plugins.recognizers.auto.captions import without_caption
from ocrctl.plugins.recognizers.auto.framing import frame_line
from ocrctl.plugins.recognizers.auto.network import HandwritingNetwork
from ocrctl.plugins.recognizers.auto.opinions import Alphabet, Opinion
from ocrctl.toolkit.vision._ppocr import Grey, plain_line


class Round(NamedTuple):
    """What one more step of asking brought."""

    opinions: list[Opinion]
    doubt: str | None = None


class Panel:
    """The handwriting network, RapidOCR's own classifier, and the further readers."""

    def __init__(self, options: Options) -> None:
        self._network = HandwritingNetwork(options.model)
        self._further: dict[str, Recognizer] = {
            name: make() for name, make in (("capitals", options.capitals), ("cursive", options.cursive)) if make
        }
        self.alphabet = Alphabet([*self._network.classes, *self._network.engine.classes])

    def rounds(self, image: Grey, glance: Round | None = None) -> Iterator[Round]:
        """The engine on the framed line; the further reader that suits the writing; the engine on the line as it is."""
        first = self._look(frame_line(image), "")
        yield Round(first)
        text = first[0].text
        if sum(map(str.islower, text)) <= 0.4 * sum(map(str.isalnum, text)):
            yield glance or self.glance(image)
        elif "cursive" in self._further:
            yield Round(self._opinions("cursive", self._further["cursive"]([image])[0]))
        yield Round(self._look(plain_line(image), ", unframed"))

    def glance(self, image: Grey) -> Round:
        """Ask the reader of capitals alone. It is several times quicker than the engine, and it knows scribbles."""
        if "capitals" not in self._further:
            return Round([])
        reading = self._further["capitals"]([image])[0]
        return Round(self._opinions("capitals", reading), reading.doubt)

    def _look(self, line: Grey, view: str) -> list[Opinion]:
        (own, engine), classes = self._network(line), self._network.engine.classes
        first = Opinion(f"handwriting{view}", own, self._network.classes, self.alphabet)
        return [first, Opinion(f"rapidocr{view}", without_caption(engine, classes, first.text), classes, self.alphabet)]

    def _opinions(self, name: str, reading: Reading) -> list[Opinion]:
        if reading.ctc is None and (reading.text or reading.ink is not None):
            raise ProfileError(f"the recognizer under '{name}' gives no CTC frames, so auto cannot weigh it")
        return [] if reading.ctc is None else [Opinion(name, reading.ctc, reading.classes, self.alphabet)]
