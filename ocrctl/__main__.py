"""`python -m ocrctl`."""

from ocrctl.cli import main

main()
