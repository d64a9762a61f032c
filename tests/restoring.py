"""A restored lab that is ready to issue. As a program, it restores the archive that it is given."""

import sys

from labsite.cli import main
from tests.paths import ROOT


def confirm():
    from labsite.accounts.models import Role, User
    from labsite.operations.hold import confirm_nothing_lost

    confirm_nothing_lost(actor=User.objects.filter(role=Role.ADMINISTRATOR, is_active=True).first())


def restore(archive):
    assert main(["restore", str(archive)]) == 0
    confirm()


def restore_in(installation, archive):
    installation.run(sys.executable, "-m", __name__, archive, PYTHONPATH=str(ROOT))


if __name__ == "__main__":
    restore(sys.argv[1])
