"""Work through a built site in Chromium, as its users would. It needs Playwright; see docs/classroom.md."""

import argparse
import json
import shutil
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from playwright.sync_api import Page, expect, sync_playwright

PATIENCE = 600_000  # ms
FLAGS = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
NO_NETWORK = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
NOTEBOOK = "window.jupyterapp?.shell.currentWidget"
ROOT = Path(__file__).resolve().parents[1]
sent: list[int] = []


class CountingHandler(SimpleHTTPRequestHandler):
    def copyfile(self, source: Any, outputfile: Any) -> None:
        with suppress(ConnectionError):  # a tab was closed
            sent.append(outputfile.write(source.read()))

    def log_message(self, format: str, *args: Any) -> None:
        pass


@contextmanager
def visit(site: Path) -> Iterator[Page]:
    """The site's front page, in a new profile. Fails if the visit sends data, or leaves an offline site."""
    offline = (site / "pyodide").is_dir()
    # Served from the folder above, so that the site stands under a sub-path.
    server = ThreadingHTTPServer(("127.0.0.1", 0), partial(CountingHandler, directory=str(site.parent)))
    threading.Thread(target=server.serve_forever, daemon=True).start()
    origin = f"http://127.0.0.1:{server.server_port}"
    asked: set[tuple[str, str]] = set()
    with server, sync_playwright() as playwright, TemporaryDirectory() as profile:
        flags = [*FLAGS, NO_NETWORK] if offline else FLAGS
        # A profile on disk has the cache that a student's browser has.
        chromium = shutil.which("chromium")
        with playwright.chromium.launch_persistent_context(
            profile, executable_path=chromium, args=flags
        ) as context:
            context.set_default_timeout(PATIENCE)
            context.on("request", lambda request: asked.add((request.method, request.url)))
            sent.clear()
            page = context.new_page()
            page.goto(f"{origin}/{site.name}/")
            yield page
        server.shutdown()
    # JupyterLite's files are "posted" to its service worker, inside the browser.
    assert not (posted := [url for method, url in asked if method != "GET" and "/app/api/" not in url]), (
        posted
    )
    outside = [url for _, url in asked if url.startswith("http") and not url.startswith(origin)]
    assert not (offline and outside), outside


def wait_for_python(page: Page) -> None:
    page.wait_for_function(f"{NOTEBOOK}?.sessionContext?.session?.kernel?.status == 'idle'", polling=100)


def run_notebook(page: Page, address: str) -> list[str]:
    """Run every cell, and move every slider. Returns what went wrong."""
    started = time.monotonic()
    sent.clear()
    page.goto(address)
    wait_for_python(page)
    ready = time.monotonic()
    page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")
    cells = [c for c in page.evaluate(f"{NOTEBOOK}.model.toJSON().cells") if c["cell_type"] == "code"]
    outputs = [output for cell in cells for output in cell["outputs"]]
    faults = [f"{output['ename']}: {output['evalue']}" for output in outputs if "ename" in output]
    faults += ["".join(output["text"]) for output in outputs if output.get("name") == "stderr"]
    if not all(cell["execution_count"] for cell in cells):
        faults.append("Not every cell ran.")
    timing = f"ready in {ready - started:.0f} s, ran in {time.monotonic() - ready:.0f} s"
    moved = move_sliders(page, sum("explore(" in "".join(cell["source"]) for cell in cells))
    if page.get_by_text("Cannot draw this").count():
        faults.append("A slider's figure could not be drawn.")
    name = address.rpartition("/")[2]
    print(f"{name}: {sum(sent) / 1e6:.1f} MB, {timing}, {moved} sliders changed their figures")
    return faults


def move_sliders(page: Page, figures: int) -> int:
    boxes = page.locator(".widget-vbox")
    expect(boxes).to_have_count(figures)
    for box in boxes.all():
        picture = box.locator("img")
        for handle in box.locator(".noUi-handle").all():
            before = picture.screenshot()
            at_top = handle.get_attribute("aria-valuenow") == handle.get_attribute("aria-valuemax")
            source = picture.get_attribute("src") or ""
            handle.press("ArrowLeft" if at_top else "ArrowRight")
            expect(picture).not_to_have_attribute("src", source)
            assert picture.screenshot() != before, "A slider left its figure as it was."
        for tick in box.get_by_role("checkbox").all()[:1]:
            source = picture.get_attribute("src") or ""
            tick.click()
            expect(picture).not_to_have_attribute("src", source)
    return page.locator(".noUi-handle").count()


def lessons(front: Page) -> None:
    faults = []
    for address in front.locator("nav a").evaluate_all("links => links.map(link => link.href)"):
        with front.context.new_page() as page:
            faults += [f"{address}: {fault}" for fault in run_notebook(page, address)]
    assert not faults, "\n".join(faults)


def enter(page: Page, code: str) -> Any:
    """Run `code` in the cell of exercise 1.1, and return the cell's output."""
    cell = page.locator(".jp-CodeCell", has_text='check("1.1"')
    cell.locator(".cm-content").fill(code)
    page.keyboard.press("Shift+Enter")
    return cell.locator(".jp-OutputArea")


def first_answer(page: Page) -> None:
    """From the click on lesson 1 to the verdict on exercise 1.1, with the cells above it run."""
    started = time.monotonic()
    page.locator("a.start").click()
    wait_for_python(page)
    page.locator(".jp-CodeCell", has_text='check("1.1"').locator(".cm-content").focus()
    page.evaluate("jupyterapp.commands.execute('notebook:run-all-above')")
    enter(page, 'check("1.1", "M/L^2T^2")').get_by_text("Right.").wait_for()
    print(f"First checked answer: {time.monotonic() - started:.1f} s, {sum(sent) / 1e6:.1f} MB")


def mishaps(page: Page) -> None:
    """A wrong answer, an endless loop and a reload, and then a link to the next lesson."""
    bar = page.locator("#python-status")
    page.locator("a.start").click()
    expect(bar).to_contain_text("Python is starting")
    expect(bar).to_be_hidden()
    check = 'from swelllib.course import check; check("1.1", "M L^-3")'
    enter(page, f"while True: pass  # {check}")
    bar.get_by_role("button", name="Stop Python").click()
    expect(bar).to_contain_text("started afresh")
    expect(enter(page, check)).to_contain_text("Not yet.")
    page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")
    page.evaluate("jupyterapp.commands.execute('docmanager:save')")
    page.reload()
    expect(bar).to_contain_text("Loading widget")
    bar.get_by_role("button", name="Run all cells").click()
    expect(page.locator(".widget-vbox img").first).to_be_visible()
    expect(bar).to_be_hidden()
    with page.context.expect_page() as opened:
        page.locator(".jp-MarkdownCell a[href*='02_']").last.click()
    expect(opened.value.locator(".jp-MarkdownCell h1")).to_contain_text("Lesson 2")


def homework(page: Page) -> dict[str, Any]:
    """A sheet must store which code had been run, or `swelllib mark` could not see a later edit."""
    page.locator("nav a[href*='homework']").first.click()
    wait_for_python(page)
    page.locator(".jp-CodeCell", has_text='answers["1a').locator(".cm-content").fill('answers["1a [-]"] = 2')
    page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")
    sheet = page.evaluate(f"{NOTEBOOK}.model.toJSON()")
    outputs = [output for cell in sheet["cells"] for output in cell.get("outputs", [])]
    stored = next(output for output in outputs if "1a [-]: 2" in str(output.get("data")))
    assert stored["metadata"]["swelllib"]["ran"]
    return sheet


def report(page: Page, command: str, file: Path) -> dict[str, Any]:
    """Write the report on `file`, save it, and return the saved results.json."""
    form, started = page.locator(f"form#{command}"), time.monotonic()
    form.locator("[name=data]").set_input_files(file)
    expect(form.locator(".preview")).to_contain_text("Rows read")
    form.get_by_role("button", name="Write the report").click()
    form.locator(".answer:visible, .progress .error").first.wait_for()
    assert not (errors := form.locator(".error").all_inner_texts()), errors
    expect(form.frame_locator("iframe").locator("h1")).to_be_visible()
    saved = {}
    for name in ("report.html", "results.json"):
        with page.expect_download() as download:
            form.locator(f"[data-file='{name}']").click()
        saved[name] = Path(download.value.path()).read_text(encoding="utf-8")
    assert f"Report on {file.name}" in saved["report.html"]
    print(f"{command} {file.name}: {time.monotonic() - started:.0f} s, {sum(sent) / 1e6:.1f} MB so far")
    return json.loads(saved["results.json"])


def your_data(page: Page) -> None:
    """An AGS file and a workbook through rerun, and then a CSV file through heave, with that calibration."""
    examples = ROOT / "data" / "examples"
    page.locator("a[href='your-data.html']").click()
    assert report(page, "rerun", ROOT / "tests" / "reading" / "cases" / "swell_in_cons.ags")["rows_read"]
    assert report(page, "rerun", examples / "oedometer_swell.xlsx")["rows_read"] == 28
    page.get_by_role("link", name="Use this calibration").click()
    calibrated = report(page, "heave", examples / "invented_profile.csv")
    page.get_by_role("button", name="Remove").click()
    published = report(page, "heave", examples / "invented_profile.csv")
    page.get_by_label("Surcharge").fill("50")
    loaded = report(page, "heave", examples / "invented_profile.csv")
    assert calibrated["heave_mm"] != published["heave_mm"] > loaded["heave_mm"]


def main() -> None:
    trials = {trial.__name__: trial for trial in (first_answer, mishaps, homework, your_data, lessons)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("site", type=Path)
    parser.add_argument("--only", choices=trials)
    arguments = parser.parse_args()
    expect.set_options(timeout=PATIENCE / 2)
    for name in [arguments.only] if arguments.only else trials:
        with visit(arguments.site.resolve()) as page:
            trials[name](page)
        print(f"{name}: passed")


if __name__ == "__main__":
    main()
