"""The quick, seeded part of `benchmarks/fuzz.py`."""

from random import Random

import pytest

from labsite.common.errors import BAD_INPUT, explain
from tests.fuzzing import READERS


@pytest.mark.parametrize("reader", READERS)
def test_spoilt_input_is_read_soundly_or_refused_in_words(reader, db):
    refusals = []
    for seed in range(200):
        try:
            reader(Random(seed))
        except BAD_INPUT as error:
            refusals.append(explain(error))
    # The readers hold what they accept to their own checks. The counts only show that both ways were tried.
    assert 10 < len(refusals) < 195
    assert all(len(refusal.split()) > 2 and "Traceback" not in refusal for refusal in refusals)
