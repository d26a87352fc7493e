"""What every layer uses: errors, limits, case folding, atomic files, the cache and the process pool."""
