import time


def wait_until(condition, seconds=90):
    """Returns the first true value. The limit only ends a test that would otherwise hang."""
    end = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < end, "It never happened."
        time.sleep(0.05)
    return value
