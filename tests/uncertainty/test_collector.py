import gc
import subprocess
import sys

import pytest

from uncertainty.collector import collector_paused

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
