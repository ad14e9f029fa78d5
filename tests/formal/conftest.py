import shutil
import sys

import pytest

from kuc.formal import lean


@pytest.fixture
def cache(monkeypatch, tmp_path):
    monkeypatch.setattr("platformdirs.user_cache_path", lambda *_, **__: tmp_path / "cache")
    return tmp_path / "cache"


@pytest.fixture
def false_lake(monkeypatch, tmp_path, cache):
    if sys.platform == "win32":
        pytest.skip("needs a POSIX shell")

    def install(script):
        (path := tmp_path / "lake").write_text(f"#!{shutil.which('sh')}\n{script}\n")
        path.chmod(0o755)
        monkeypatch.setattr(lean, "lake", lambda: str(path))

    return install
