"""Whole scanned forms: from the pages in some files to records whose cells are the fields' images."""
