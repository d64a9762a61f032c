import gc
import subprocess
import sys

import pytest

from uncertainty.collector import collector_paused, full_searches_put_off

SPARING = """
import gc, sys, types, weakref
from uncertainty.collector import spare_libraries

def is_freed_after_a_search_in_use():
    cycle = types.ModuleType("cycle")
    cycle.itself = cycle
    gc.collect()
    watched = weakref.ref(cycle)
    del cycle
    gc.collect()
    return watched() is None

def is_searched(thing):
    return any(each is thing for each in gc.get_objects())

spare_libraries()
gc.collect()
assert not is_searched(vars(sys.modules["numpy"]))
assert is_freed_after_a_search_in_use()
import django.db.models
gc.collect()
assert not is_searched(vars(django.db.models))
assert is_freed_after_a_search_in_use()
"""


def test_the_collector_runs_again_after_a_refusal():
    with pytest.raises(ValueError, match="off"), collector_paused(), collector_paused():
        raise ValueError("on" if gc.isenabled() else "off")
    assert gc.isenabled()


def test_libraries_are_searched_no_more_and_later_cycles_are_still_freed():
    done = subprocess.run([sys.executable, "-c", SPARING], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def generations_searched(count=400_000):
    """While that many lasting objects are made."""
    searched = set()
    gc.callbacks.append(lambda phase, search: searched.add(search["generation"]))
    kept = [[] for _ in range(count + len(gc.get_objects()))]
    gc.callbacks.pop()
    del kept
    return searched


def test_full_searches_wait_for_the_last_of_two_blocks_that_overlap():
    before, one, other = gc.get_threshold(), full_searches_put_off(), full_searches_put_off()
    gc.set_threshold(700, 10, 10)
    try:
        one.__enter__()
        with other:
            one.__exit__(None, None, None)
            assert generations_searched() == {0, 1}
        assert generations_searched() == {0, 1, 2}
    finally:
        gc.set_threshold(*before)
