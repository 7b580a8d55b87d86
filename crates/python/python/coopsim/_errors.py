"""What coopsim raises, and what it warns with."""


class ScenarioError(ValueError):
    """The input has a mistake. The message is the command's, which then exits with status 2."""


class RunError(RuntimeError):
    """The input was fine, but the work could not be done. The command then exits with status 1."""


class CoopsimWarning(UserWarning):
    """A scenario is probably not what was meant, or a result cannot be trusted."""
