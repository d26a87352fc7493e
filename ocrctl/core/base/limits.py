"""Limits on input, set above real use. Past one, the input is refused at once."""

FIELD_LENGTH = 1_000  # characters, or slots of alternatives, in a field that is searched
ALTERNATIVES = 256  # for one character
CTC_FRAMES = 10_000
CTC_CLASSES = 20_000
CTC_TEXT_BYTES = 256 << 20  # of a matrix that is written as text
IMAGE_PIXELS = 50_000_000  # an A4 page at 600 dpi has 35 million
IMAGE_SIDE = 30_000  # pixels
IMAGE_BYTES = 512 << 20
IMAGE_PREVIEWS = 32  # thumbnails and masks beside the page of a TIFF
PAGES = 10_000  # in one file of scans
ARRAY_BYTES = 4 << 30  # of one array of labelled images
DOCUMENT_BYTES = 256 << 20  # of one file of running text, unpacked
LATTICE_NODES = 20_000
RULE_LENGTH = 4  # characters on either side of an error model's many-to-one edit
NESTING = 32  # levels of lists and mappings in JSON and YAML
PROFILE_BYTES = 1 << 20
PROFILE_ITEMS = 100_000  # after YAML aliases are expanded
