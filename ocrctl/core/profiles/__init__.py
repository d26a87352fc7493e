"""The keys of a profile: validating them, and merging the layers that set them."""
