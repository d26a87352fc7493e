"""The review page of `ocrctl review`, with its store and its exports."""
