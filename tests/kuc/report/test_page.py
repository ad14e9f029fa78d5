import base64
import os
import re
import shutil
import subprocess
from urllib.parse import unquote

import pytest

import kuc

pytest.importorskip("matplotlib")

NAMES = ["<b>bold</b>", "<script>document.title='hit'</script>", "$x$ [red]", "=1+1"]
INSTANCE = kuc.Instance([5, 8, 10, 9], [3, 4, 10, 5], NAMES)

FLAGS = """--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking
--disable-component-update --disable-sync --allow-file-access-from-files --dump-dom"""

# A second page frames the report and writes down what the browser made of it.
OBSERVER = """<iframe src="report.html" width="900"></iframe><pre></pre><script>
onload = () => {
  const page = frames[0].document;
  const tops = new Set([...page.querySelectorAll(".pair > div")].map(side => side.offsetTop));
  document.querySelector("pre").textContent = [
    page.title,
    "picture " + (page.images[0].naturalWidth > 0),
    "markup " + page.querySelectorAll("b, script").length,
    "requests " + frames[0].performance.getEntriesByType("resource").length,
    "side by side " + (tops.size == 1),
    encodeURIComponent(page.body.innerText),
  ].join("|");
};
</script>"""


@pytest.fixture
def page(tmp_path):
    kuc.write_report(INSTANCE, tmp_path / "report.html", alpha=2)
    return tmp_path / "report.html"


def test_the_embedded_instance_reproduces_the_verdict(page, cli, write):
    text = page.read_text(encoding="utf-8")
    write(base64.b64decode(re.search(r'json;base64,([^"]+)', text)[1]), "instance.json")
    outcome = cli(re.search(r"<pre>kuc (check [^<]+)</pre>", text)[1] + " --json")
    assert (outcome.json["status"], outcome.json["witness"]["capacity"]) == ("violated", "10")


def test_in_a_browser(page, write, tmp_path):
    browser = next(filter(None, map(shutil.which, ("chromium", "google-chrome"))), None)
    if browser is None:
        pytest.skip("neither chromium nor google-chrome is on the PATH")
    flags = FLAGS.split()
    flags += ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    observer = write(OBSERVER, "observer.html").as_uri()
    command = [browser, *flags, f"--user-data-dir={tmp_path / 'profile'}", observer]
    dom = subprocess.run(command, capture_output=True, text=True, timeout=120, check=True).stdout
    *facts, text = re.search(r"<pre>(.*?)</pre>", dom)[1].split("|")
    expected = "kuc report: violated|picture true|markup 0|requests 0|side by side true"
    assert facts == expected.split("|")
    for part in (*NAMES, "VIOLATED", "UNIVERSAL's order\t17/15", "the best order\t17/15"):
        assert part in unquote(text)
