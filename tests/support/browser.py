"""Runs a page in headless Chromium, at any width, with no network."""

import html
import json
import os
import re
import shutil
import subprocess

import pytest

_NAMES = ("chromium", "chromium-browser", "google-chrome")
_FLAGS = [
    *("--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
    *("--disable-background-networking", "--disable-component-update", "--virtual-time-budget=5000"),
    "--host-resolver-rules=MAP * ~NOTFOUND",
]


def chromium_command(folder):
    found = next(filter(None, map(shutil.which, _NAMES)), None)
    if found is None:
        if os.environ.get("SYMQUEUE_REQUIRE_CHROMIUM") == "1":
            pytest.fail("Chromium is not installed, and SYMQUEUE_REQUIRE_CHROMIUM=1")
        pytest.skip("Chromium is not installed")
    as_root = hasattr(os, "geteuid") and os.geteuid() == 0  # where it will not start with its sandbox
    return [found, *_FLAGS, *["--no-sandbox"] * as_root, f"--user-data-dir={folder / 'profile'}"]


def inspect_pages(folder, pages, script):
    """For each (source, width), what the async JavaScript function `script` returns for its window.

    Frames give the widths, because a headless window cannot be as narrow as a phone.
    """
    frames = "".join(
        f'<iframe style="width: {width}px; height: 700px" srcdoc="{html.escape(source)}"></iframe>'
        for source, width in pages
    )
    runner = f"""onload = async () => {{
        const found = [];
        for (const frame of document.querySelectorAll("iframe")) {{
            found.push(await ({script})(frame.contentWindow).catch(String));
        }}
        document.body.innerHTML = "<output></output>";
        document.querySelector("output").textContent = JSON.stringify(found);
    }}"""
    page = folder / "frames.html"
    page.write_text(
        f'<!DOCTYPE html><meta charset="utf-8">{frames}<script>{runner}</script>', encoding="utf-8"
    )
    command = [*chromium_command(folder), "--dump-dom", page.as_uri()]
    dom = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=180, check=True).stdout
    return json.loads(html.unescape(re.search(r"<output>(.+)</output></body>", dom, re.S)[1]))
