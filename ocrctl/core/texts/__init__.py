"""Running text in the host: finding documents, revising them, and writing them back."""
