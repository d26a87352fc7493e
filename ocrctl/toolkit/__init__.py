"""What plugins share for images, markup and words."""
