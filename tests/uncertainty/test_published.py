from dataclasses import replace

from uncertainty.library.published import run_published_examples


def test_every_published_figure_is_reproduced_and_a_wrong_one_would_fail():
    checks = run_published_examples()
    assert len(checks) > 50
    assert [check for check in checks if not check.passed] == []
    assert not any(replace(check, obtained=check.obtained * 1.25).passed for check in checks)
