from pathlib import Path

import pytest


@pytest.fixture
def write(tmp_path, monkeypatch):
    """Moves into an empty folder, and gives a function that writes a file there."""
    monkeypatch.chdir(tmp_path)

    def write_file(name, content):
        path = Path(name)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path
    return write_file
