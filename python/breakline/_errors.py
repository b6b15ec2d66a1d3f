"""The exceptions. The extension module raises them too."""


class Error(Exception):
    """The base of breakline's exceptions. On its own it is a fault in breakline."""


class ModelError(Error, ValueError):
    """The data make no model: a NaN, unsorted breakpoints, another model's variable."""


class SettingsError(Error, ValueError):
    """A setting is out of range, or of the wrong type."""


class FileError(Error, OSError):
    """A file or a pickle cannot be read, understood or written."""


class NoSolutionError(Error):
    """The solve ended without the values or the duals that were asked for."""
