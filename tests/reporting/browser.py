"""Loads a page in headless Chromium, with no network."""

import html
import json
import os
import re
import shutil
import subprocess

import pytest

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-sync "
    "--disable-component-update --enable-logging=stderr --window-size=1300,800 --virtual-time-budget=8000 --dump-dom"
)


def ask_page(path, body):
    """Runs the body of an async function once the page has loaded. Returns its answer; any console line fails."""
    if CHROMIUM is None:
        pytest.skip("needs Chromium on the PATH")
    probe = f"""<script>addEventListener("load", async () => {{
        const pause = () => new Promise((resolve) => setTimeout(resolve, 300));
        const answer = await (async () => {{ {body} }})();
        const fetched = performance.getEntriesByType("resource").map((entry) => entry.name);
        document.documentElement.dataset.answer = JSON.stringify({{ answer, fetched }});
    }});</script>"""
    page = path.with_name("probed.html")
    page.write_text(path.read_text("utf-8") + probe, "utf-8")
    flags = [*FLAGS.split(), "--host-resolver-rules=MAP * ~NOTFOUND", f"--user-data-dir={path.parent / 'browser'}"]
    flags += ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    done = subprocess.run([CHROMIUM, *flags, page.as_uri()], capture_output=True, encoding="utf-8", timeout=180)
    assert not [line for line in done.stderr.splitlines() if "CONSOLE" in line]
    found = json.loads(html.unescape(re.search(r'<html[^>]* data-answer="([^"]*)"', done.stdout)[1]))
    assert found["fetched"] == []
    return found["answer"]
