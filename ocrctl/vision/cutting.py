"""The first release's place for `read_field`."""

from ocrctl.toolkit.vision import read_field

__all__ = ["read_field"]
