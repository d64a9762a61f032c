"""Where a lab keeps its data, and the secret key that it keeps there."""

import os
import secrets
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Literal

from platformdirs import user_data_path


def default_folder(lab: Literal["lab", "demo"]) -> Path:
    """Return where the lab or the demo is kept if `LABSITE_DATA` is not set."""
    return user_data_path("labsite") / lab


def data_folder() -> Path:
    """Return the lab's data folder. Make it, for its owner alone, if it is not there."""
    folder = Path(os.environ.get("LABSITE_DATA") or default_folder("lab")).expanduser().resolve()
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    return folder


def private_file(path: Path) -> Path:
    """Make sure that the file exists, and that a new one is its owner's alone."""
    if not path.exists():
        path.touch(mode=0o600)
    return path


def secret_key(folder: Path) -> str:
    """Return the key that signs sessions. Make one at the first start."""
    path = folder / "secret-key"
    if not path.exists():
        # Linked into place whole, because a web process and its workers may start together.
        with tempfile.NamedTemporaryFile("w", dir=folder) as draft, suppress(FileExistsError):
            draft.write(secrets.token_urlsafe(50))
            draft.flush()
            os.link(draft.name, path)
    return path.read_text().strip()
