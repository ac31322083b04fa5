"""What the package raises and warns when the input, not the program, is at fault."""


class InputError(ValueError):
    """An image or an option cannot be used. The message is one line that names it and the cause."""

    def __init__(self, message: str) -> None:
        # File names and other libraries' messages may hold line breaks.
        super().__init__(" ".join(message.splitlines()))


class VectorizeWarning(UserWarning):
    """There is a result, but it may not be the one expected, as for a blank page."""
