"""One module a command: parse the arguments, call the API, print."""
