"""Labsite installed as a package, far from the checkout, through to a certificate."""

import io
import re
import shutil
import sys
import tomllib

import pytest
from pypdf import PdfReader

from tests.paths import ROOT
from tests.services.clients import Person, Rig, session
from tests.services.needs import require, require_program
from tests.services.processes import Installation

pytestmark = pytest.mark.services


@pytest.fixture(scope="module")
def programs(tmp_path_factory):
    """The bin folder of a new virtual environment. It gets only the dependencies that the package declares."""
    with Installation(tmp_path_factory.mktemp("installed")) as place:
        place.run(sys.executable, "-m", "venv", "venv")
    return place.folder / "venv" / "bin"


def install(lab, programs, source):
    # Only the modules that are used get compiled, and once.
    lab.environment.pop("PYTHONDONTWRITEBYTECODE", None)
    lab.run(programs / "pip", "uninstall", "--yes", "labsite")
    lab.run(programs / "pip", "install", "--no-compile", "--constraint", ROOT / "requirements.txt", source)
    found = lab.run(programs / "python", "-c", "import labsite; print(labsite.__file__)").decode()
    assert found.startswith(str(programs.parent))


def assert_the_demo_issues_a_certificate(lab, programs):
    demo = lab.start(programs / "labsite", "demo", "--port", "0")
    demo.wait_for("Stop it with")
    address = re.search(r"Labsite is at (\S+)/", demo.output)[1]
    rig = Rig(address, lab.run(programs / "labsite", "token", "technician").decode().strip())
    (waiting,) = rig.everything("runs/?state=submitted&procedure=iso7500")
    Person(address, "manager", re.search(r"manager +(\S+)", demo.output)[1]).approve(waiting["id"])

    certificate = rig.get(f"runs/{waiting['id']}/")["certificate"]
    pdf = rig.send("GET", f"certificates/{certificate}/pdf/").content
    text = " ".join(page.extract_text() for page in PdfReader(io.BytesIO(pdf)).pages)
    assert "E=(0.140±0.082)%" in "".join(text.split())
    assert session().get(f"{address}/static/labsite/site.css").status_code == 200
    assert demo.stop() == 0
    lab.run(programs / "labsite", "verify")


def test_the_wheel(empty_lab, programs):
    empty_lab.run(sys.executable, "-m", "build", "--wheel", "--outdir", "dist", ROOT)
    (wheel,) = (empty_lab.folder / "dist").iterdir()
    install(empty_lab, programs, wheel)
    assert_the_demo_issues_a_certificate(empty_lab, programs)


def test_a_git_url(empty_lab, programs):
    require_program("git")
    require((ROOT / ".git").exists(), "this is not a git checkout")
    install(empty_lab, programs, f"git+{ROOT.as_uri()}")
    assert_the_demo_issues_a_certificate(empty_lab, programs)


def test_the_lowest_versions(empty_lab):
    """Each lower bound is a release that installs beside the others, and together they issue a certificate."""
    python = sys.executable if sys.version_info < (3, 13) else shutil.which("python3.11")
    require(python, "the lowest versions have no wheels for this Python, and python3.11 is not installed")
    declared = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    lowest = ["==".join(re.fullmatch(r"([^>]+)>=([\d.]+)(?:,<.+)?", each).groups()) for each in declared]
    programs = empty_lab.folder / "venv" / "bin"
    empty_lab.environment.pop("PYTHONDONTWRITEBYTECODE", None)
    empty_lab.run(python, "-m", "venv", "--without-pip", "venv")
    # uv takes seconds where pip takes a minute.
    empty_lab.run("uv", "pip", "install", "--quiet", "--python", programs / "python", *lowest, ROOT)
    assert_the_demo_issues_a_certificate(empty_lab, programs)


def test_the_first_run_prints_no_warning(tmp_path):
    for name in ("run", "scripts/install", "requirements.txt", ".venv/bin/"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).mkdir() if name.endswith("/") else shutil.copy(ROOT / name, tmp_path / name)
    for program in ("pip", "python", "labsite"):
        (tmp_path / ".venv" / "bin" / program).symlink_to(shutil.which("true"))
    with Installation(tmp_path) as place:
        first, second = (place.attempt("./run", "--version") for _ in range(2))
    assert [line.split()[0] for line in first.stderr.decode().splitlines()] == ["Installing"]
    assert (first.returncode, second.stderr) == (0, b"")
