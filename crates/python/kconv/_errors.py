"""What kconv raises. The messages are those of the command line."""


class KconvError(Exception):
    """The base of all of kconv's exceptions."""


class StudyError(KconvError, ValueError):
    """The study is not valid."""


class InputError(KconvError, ValueError):
    """An option, an array, a file or a results folder cannot be used."""


class OutOfMemoryError(KconvError, MemoryError):
    """A level needs more memory than there is. Nothing was solved."""


class SolverError(KconvError, RuntimeError):
    """A scheme could not go on. Finished levels are kept."""


class StorageError(KconvError, OSError):
    """The system refused something, such as a write."""


class KconvWarning(UserWarning):
    """A reason to doubt a result."""
