"""Building blocks for plugins: `vision` for images, `markup` for OCR documents and `text` for words.

The names in each package's `__all__` are public and stable. They load on first use, so importing a package does not
import OpenCV. Modules whose names start with an underscore are private. They also hold machinery that several built-in
plugins share (segmentation, network files, training loops, word geometry), which may change in any release.
"""
