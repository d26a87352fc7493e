"""Reading and writing tables, word lists, images, YAML and folders."""
