"""The HTTP API and the review page, with the request guards that they share."""
