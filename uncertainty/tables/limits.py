"""How much a file or a table may hold. Beyond these it is refused before the work is done."""

MAX_FILE_BYTES = 64 * 2**20
MAX_UNPACKED_BYTES = 256 * 2**20
"""All the parts of a workbook together."""
MAX_ROWS = 2_000_000
MAX_COLUMNS = 1000
MAX_CELLS = 10_000_000
MAX_DEPTH = 32
"""Lists and tables inside one another, in JSON or TOML."""
MAX_NUMBER_LENGTH = 100
MAX_TITLE_LINES = 200
"""Lines with text in them that may stand above a table's header."""
MAX_LINE_LENGTH = 100_000
