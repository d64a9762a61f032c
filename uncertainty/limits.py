"""The engine's limits. Each is far above real use; beyond one, a document or a file is refused at once."""

MAX_EQUATIONS = 500
MAX_EQUATION_LENGTH = 10_000
MAX_MODEL_LENGTH = 50_000
"""Characters in all equations together."""
MAX_NESTING = 50
MAX_NAME_LENGTH = 64
MAX_INPUTS = 500
MAX_OUTPUTS = 100
MAX_CRITERIA = 50
MAX_UNKNOWNS = 20
MAX_COMPONENTS = 50
"""Of one input."""
MAX_TOTAL_COMPONENTS = 5000
MAX_READINGS = 1_000_000
"""Of one component."""
MAX_UNIT_LENGTH = 80
MAX_UNIT_POWER = 12
MAX_FIT_DEGREE = 10
MAX_READ_OFF = 200

MAX_POINTS = 100_000
MAX_RESULT_LINES = 6_000_000
"""Points × outputs × (inputs + components + outputs): what a result has to hold."""
MAX_POINT_OPERATIONS = 1_000_000_000
"""Points × operations × (inputs + 20): the work of a first-order evaluation."""
MAX_SECOND_ORDER_WORK = 2_000_000_000
"""Points × operations × uncertain inputs². Beyond it, second-order terms are left out, with a warning."""

MIN_TRIALS = 100
MAX_TRIALS = 100_000_000
"""At one point. It is also where an adaptive simulation stops."""
MAX_TOTAL_TRIALS = 1_000_000_000
"""Points × trials."""
MAX_SIMULATED_POINTS = 1000
MAX_TRIAL_OPERATIONS = 200_000_000_000
"""Points × trials × (operations + components)."""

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
