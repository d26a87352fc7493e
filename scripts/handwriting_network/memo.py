"""Keep the outputs of RapidOCR's model and of `cnn` on disk, so that fitting again with another head takes seconds."""

import hashlib
import json
import sqlite3
from pathlib import Path

import numpy as np

from ocrctl import Reading
from ocrctl.plugins.recognizers import cnn
from ocrctl.toolkit.vision._ppocr import STRIDE, Engine, Output


def remember_readers(path: Path) -> None:
    """From now on, look each image up in this database before either reads it."""
    read, build = Engine.__call__, cnn.build
    store = sqlite3.connect(path, timeout=60, isolation_level=None)
    store.executescript(
        "PRAGMA journal_mode=WAL; PRAGMA synchronous=OFF; CREATE TABLE IF NOT EXISTS lines (key PRIMARY KEY, data)"
    )

    def remembered(engine: Engine, line: np.ndarray) -> Output:
        key = hashlib.sha256(engine.digest.encode() + line.tobytes()).digest()
        if found := store.execute("SELECT data FROM lines WHERE key = ?", [key]).fetchone():
            both = np.frombuffer(found[0], np.float32).reshape(line.shape[1] // STRIDE, -1)
            return Output(both[:, : len(engine.classes)].astype(np.float64), both[:, len(engine.classes) :])
        output = read(engine, line)
        store.execute("INSERT OR IGNORE INTO lines VALUES (?, ?)", [key, np.hstack(output, dtype=np.float32).tobytes()])
        return output

    def remembering(options: cnn.Options):
        recognize = build(options)

        def reading_of(image: np.ndarray) -> Reading:
            key = hashlib.sha256(repr((options, image.shape)).encode() + image.tobytes()).digest()
            if found := store.execute("SELECT data FROM lines WHERE key = ?", [key]).fetchone():
                head, _, body = found[0].partition(b"\0")
                text, classes, doubt = json.loads(head)
                frames = np.frombuffer(body, np.float32).reshape(-1, len(classes)).astype(float) if body else None
                return Reading(text, ctc=frames, classes=classes, doubt=doubt)
            own = recognize([image])[0]
            body = b"" if own.ctc is None else own.ctc.astype(np.float32).tobytes()
            head = json.dumps([own.text, own.classes, own.doubt]).encode()
            store.execute("INSERT OR IGNORE INTO lines VALUES (?, ?)", [key, head + b"\0" + body])
            return own

        return lambda images: list(map(reading_of, images))

    Engine.__call__, cnn.build = remembered, remembering
