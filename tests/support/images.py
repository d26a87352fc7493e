import io
import json
import signal

import numpy as np
import pytest
from PIL import Image

import ocrctl
from ocrctl.core.host.manager import Host


class Options(ocrctl.PluginOptions):
    model: ocrctl.ProfilePath | None = None


class Training(ocrctl.PluginOptions):
    steps: int = 3


class Shades:
    """A recognizer that reads an image's first pixel as a number. Its model lists what it was taught."""

    def __init__(self):
        self.lessons, self.steps = [], []
        self.interrupt_at = self.missing = None

    @ocrctl.hookimpl
    def ocrctl_recognizers(self):
        teacher = ocrctl.Teacher(teach=self.teach, options=Training, suffix=".json", show=self.show)
        return [ocrctl.Plugin("shades", lambda options: self.read, Options, teacher=teacher)]

    def read(self, images):
        return [ocrctl.Reading(str(image[0, 0])) for image in images]

    def teach(self, data, options):
        self.lessons.append(data)
        if self.missing:
            raise ModuleNotFoundError(name=self.missing)
        for step in range(int(data.checkpoint.read_text()) if data.checkpoint.exists() else 0, options.steps):
            if step == self.interrupt_at:
                signal.raise_signal(signal.SIGINT)
            self.steps.append(step)
            data.checkpoint.write_text(str(step + 1))
            data.progress(step + 1, options.steps, "going well")
        return json.dumps([[int(image[0, 0]), label] for image, label, _ in data.samples]).encode()

    def show(self, path):
        try:
            count = len(json.loads(path.read_bytes())) if path else 0
        except ValueError:
            raise ocrctl.InputError("not a list of shades") from None
        return ocrctl.ModelView({"samples": str(count)}, np.full((4, 6), count, np.uint8))


@pytest.fixture
def shades(monkeypatch):
    """Installs the recognizer `shades`."""
    plugin, start = Shades(), Host.__init__
    monkeypatch.setattr(Host, "__init__", lambda host, extra=(): start(host, [*extra, plugin]))
    return plugin


@pytest.fixture
def paint(write):
    """Writes an image of one shade."""

    def file(name, shade):
        content = io.BytesIO()
        Image.new("L", (8, 8), shade).save(content, "PNG")
        return write(name, content.getvalue())

    return file
