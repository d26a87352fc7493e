"""OCR documents for format plugins: decoding, parsing, the text in reading order, and writing it back in place."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)  # __init__.pyi lists the public names
