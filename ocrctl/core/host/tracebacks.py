"""Log the tracebacks of plugin failures, for `--debug`.

They go to the logger `ocrctl.tracebacks` at the level DEBUG, because an exception's message may hold a field's value.
"""

import logging

log = logging.getLogger("ocrctl.tracebacks")


def log_traceback(culprit: object, error: BaseException) -> None:
    """Log the traceback of an error that a plugin, or a package of plugins, raised."""
    log.debug("In %s:", culprit, exc_info=error)
