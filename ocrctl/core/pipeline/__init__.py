"""Correcting a stream of records: the resolved profile, workers, the spool and the gate."""
