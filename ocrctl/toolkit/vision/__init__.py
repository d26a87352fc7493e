"""What the recognizers and the hypothesis builders for images share."""
