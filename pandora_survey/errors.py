"""The failures that users are told about in one message: the file, the cause, the remedy."""


class PandoraError(Exception):
    """Work failed although the request was sound, as in an archive outage. Exit status 1."""


class InputError(PandoraError, ValueError):
    """The command, the config or an input file is wrong. Exit status 2."""
