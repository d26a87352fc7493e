"""Words for correctors of running text: tokenizing, and replacing a word while keeping its case and line breaks."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)  # __init__.pyi lists the public names
