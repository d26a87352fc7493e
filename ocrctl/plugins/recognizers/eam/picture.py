"""Describe a memory, and plot each table with glyphs recalled from it."""

from pathlib import Path

import cv2
import numpy as np

from ocrctl import ModelView
from ocrctl.plugins.recognizers.eam.memory import SHIPPED, Memory, load_memory
from ocrctl.toolkit.vision import Ink
from ocrctl.toolkit.vision._contact_sheets import Tile, contact_sheet
from ocrctl.toolkit.vision._ink import resized

SIGMA = 0.25
RECALLS = 3
TITLE = "Each table (a column a feature, a row a level, darker for more), and below it three glyphs that it recalls"


def show(path: Path | None) -> ModelView:
    memory = load_memory(path or SHIPPED)
    tables, columns, levels = memory.tables.counts.shape
    facts = {
        "classes": "".join(memory.classes),
        "tables": f"{tables}, of {columns} features by {levels} levels",
        "added tables": " ".join(np.array(memory.labels)[np.array(memory.added)]) or "none",
        "cues registered": f"{memory.tables.sizes.sum():,}",
        "mean entropy": f"{memory.tables.entropy.mean():.2f} bits",
    }
    return ModelView(facts, contact_sheet(TITLE, [_tile(memory, table) for table in range(tables)], width=1500))


def _tile(memory: Memory, table: int) -> Tile:
    counts, rng = memory.tables.counts[table], np.random.default_rng(table)
    cues = [memory.tables.recall(table, counts.argmax(axis=1), SIGMA, rng) for _ in range(RECALLS)]
    recalled = resized(np.hstack(list(memory.draw(np.array(cues)))), 2)
    cells: Ink = (counts.T[::-1] / max(counts.max(), 1)).astype(np.float32) ** 0.6
    drawn = cv2.resize(cells, (recalled.shape[1] - 2, 64), interpolation=cv2.INTER_NEAREST)
    remark = f"{memory.tables.entropy[table]:.2f} bits" + (", added" if memory.added[table] else "")
    return Tile(memory.labels[table], remark, np.vstack([np.pad(drawn, 1, constant_values=0.5), recalled]))
