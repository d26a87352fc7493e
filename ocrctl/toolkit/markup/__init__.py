"""What the formats for OCR engines' documents share: parsing, the text in reading order, and writing back in place."""
