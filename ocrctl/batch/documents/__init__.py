"""Documents of running text in a batch: opening them as records, and writing them back."""
