"""What Noiseloom raises. Each is an `Error`, and also the built-in exception that fits."""


class Error(Exception):
    """A failure. Its message names the cause."""


class ArgumentError(Error, ValueError, TypeError):
    """An argument has the wrong type, shape or value, or names nothing in the graph."""


class FileError(Error, OSError):
    """A file cannot be read or written."""


class TooLargeError(Error, MemoryError):
    """There is no memory for so many samples."""
