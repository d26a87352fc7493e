"""Images for recognizers and preprocessors: ink, text lines, and reading a field with a glyph classifier."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)  # __init__.pyi lists the public names
