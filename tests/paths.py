from pathlib import Path

ROOT = Path(__file__).parents[1]
CASES = ROOT / "tests" / "cases"
OUTSIDE = ROOT.parent / "shared" / "outside"
"""Other people's schemas and data, which are not part of the repository. Tests skip without them."""
