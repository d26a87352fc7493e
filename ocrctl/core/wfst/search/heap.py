"""A binary min-heap of (key, item) records in a fixed array. The caller keeps its size."""

import numpy as np

from ocrctl.core.wfst.search.jit import Array, inner

ENTRY = np.dtype([("key", "f8"), ("item", "i8")])


@inner
def push(heap: Array, size: int, key: float, item: int) -> int:
    """Add an item, and return the new size."""
    place = size
    while place:
        parent = (place - 1) >> 1
        if heap[parent]["key"] <= key:
            break
        heap[place]["key"], heap[place]["item"] = heap[parent]["key"], heap[parent]["item"]
        place = parent
    heap[place]["key"], heap[place]["item"] = key, item
    return size + 1


@inner
def drop_first(heap: Array, size: int) -> int:
    """Remove `heap[0]`, the item with the least key, and return the new size."""
    size -= 1
    key, item = heap[size]["key"], heap[size]["item"]
    place, child = 0, 1
    while child < size:
        child += heap[child + 1]["key"] < heap[child]["key"]  # at worst the last entry itself, which ends the loop
        if heap[child]["key"] >= key:
            break
        heap[place]["key"], heap[place]["item"] = heap[child]["key"], heap[child]["item"]
        place, child = child, 2 * child + 1
    heap[place]["key"], heap[place]["item"] = key, item
    return size
