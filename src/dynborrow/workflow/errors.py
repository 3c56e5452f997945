"""The error of a run that started and did not finish."""


class RunError(RuntimeError):
    """The message says which step failed, why, and where its log is."""
