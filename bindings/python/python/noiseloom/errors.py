"""Noiseloom's exceptions. Each subclass of `Error` also derives from the matching built-in exception."""


class Error(Exception):
    """The base class of Noiseloom's exceptions. The message names the cause."""


class ArgumentError(Error, ValueError, TypeError):
    """An argument has the wrong type, shape or value, or names nothing in the graph."""


class FileError(Error, OSError):
    """A file cannot be read or written."""


class TooLargeError(Error, MemoryError):
    """There is not enough memory for the samples that were asked for."""
