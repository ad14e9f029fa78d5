import json
import shutil
import signal
import sqlite3
from contextlib import closing

import pytest

import kuc
from tests.conftest import ROOT
from tests.processes import started, wait_until

# While the file `hold` exists, the hunt waits at its three-item instances.
QUANTITY = """import os, time
def spread(instance):
    while len(instance) == 3 and os.path.exists("hold"):
        time.sleep(0.01)
    if len(instance) == 2 and os.path.exists("hold"):
        time.sleep(0.004)
    return max(instance.exact_sizes) * min(instance.exact_values)
"""
HUNT = "hunt --maximize mine.py:spread --items 1..3 --jobs 2 --json"


def saved_chunks(path):
    try:
        with closing(sqlite3.connect(f"file:{path}?mode=ro", uri=True)) as database:
            return json.loads(database.execute("SELECT tally FROM hunt").fetchone()[0])["chunks"]
    except sqlite3.Error:
        return 0


@pytest.mark.parametrize(("stop", "code"), [(signal.SIGINT, 130), (signal.SIGKILL, -9)])
def test_a_stopped_hunt_resumes_to_the_same_result(cli, folder, write, stop, code):
    write(QUANTITY, "mine.py")
    hold = write("", "hold")
    with started(f"{HUNT} --state state.db") as process:
        wait_until(lambda: saved_chunks(folder / "state.db") > 0)
        process.send_signal(stop)
        assert "Traceback" not in process.communicate(timeout=30)[1]
    assert process.returncode == code
    hold.unlink()
    assert cli(f"{HUNT} --state state.db").json == cli(HUNT).json


def test_a_stored_state_is_resumed_and_not_redone(tmp_path):
    state = shutil.copy(ROOT / "tests" / "data" / "version1" / "hunt.db", tmp_path)
    assert saved_chunks(state) == 3
    options = {"items": "1..4", "jobs": 1}
    resumed = kuc.maximize("factor(universal)", state=state, **options)
    assert resumed.to_json() == kuc.maximize("factor(universal)", **options).to_json()
    assert (
        kuc.maximize("factor(universal)", state=state, time_limit=1e-9, **options).tested == 23750
    )


def test_another_hunts_state_is_refused_untouched(tmp_path):
    state = tmp_path / "state.db"
    kuc.hunt("n > 0", items=1, state=state)
    before = state.read_bytes()
    for conjecture, items, difference in (("n > 1", 1, "statement"), ("n > 0", 2, "items")):
        with pytest.raises(kuc.InputError, match=f"another hunt, which differs in: {difference}"):
            kuc.hunt(conjecture, items=items, state=state)
    assert state.read_bytes() == before


def test_a_file_of_another_kind_is_refused_untouched(write):
    path = write("size,value\n1,1\n")
    with pytest.raises(kuc.InputError, match="not a hunt's state file"):
        kuc.hunt("n > 0", items=1, state=path)
    assert path.read_text() == "size,value\n1,1\n"
