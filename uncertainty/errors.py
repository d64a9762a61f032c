"""The one error that bad input raises."""

from uncertainty.messages import Message


class DocumentError(ValueError):
    """A document or table that cannot be used. The message names the place and the mend.

    `field` is a dotted path into the document, such as `inputs.F.components.0.k`. A fault in a
    table has the field `readings`, and where it is known the `row` (from 1) and the `column`.
    """

    def __init__(
        self,
        message: Message,
        *,
        field: str = "",
        code: str = "invalid",
        row: int | None = None,
        column: str | None = None,
    ) -> None:
        super().__init__(message)
        self.message = message
        self.field = field
        self.code = code
        self.row = row
        self.column = column
