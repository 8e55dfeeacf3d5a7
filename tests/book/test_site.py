"""The built site, read in Chromium. Run `make book` first."""

import subprocess
import sys
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread

import nbformat
import pytest

from pages import FOLDERS, ROOT, executable_pages

SITE = ROOT / "_build" / "html"
NAMES = [f"{folder}/{page.stem}" for folder in FOLDERS for page in (ROOT / folder).glob("*.md")]

# A TeX error is drawn in red and raises nothing, and Sphinx never sees it.
FAULTS = """async () => {
  if (document.querySelector('.math')) await MathJax.startup.promise;
  const all = selector => [...document.querySelectorAll(selector)];
  const prose = document.querySelector('article').cloneNode(true);
  prose.querySelectorAll('pre, code, .math, mjx-container').forEach(node => node.remove());
  return [
    ...all('mjx-merror, mjx-mtext[style*=red]').map(node => 'TeX: ' + node.parentNode.outerHTML),
    ...all('.math').filter(node => !node.querySelector('mjx-container'))
      .map(node => 'not typeset: ' + node.textContent),
    ...(prose.textContent.match(/.{0,30}(\\$|\\\\[a-z]{2}|\\{[a-z]+\\}).{0,30}/g) || [])
      .map(text => 'raw markup: ' + text),
    ...all('article img').filter(image => !image.naturalWidth).map(image => 'no ' + image.src),
  ];
}"""


class Quiet(SimpleHTTPRequestHandler):
    def log_message(self, *arguments):
        pass


@pytest.fixture(scope="module")
def address():
    assert (SITE / "index.html").exists(), "the site is not built: run make book"
    server = ThreadingHTTPServer(("127.0.0.1", 0), partial(Quiet, directory=SITE))
    Thread(target=server.serve_forever, daemon=True).start()
    yield f"http://127.0.0.1:{server.server_port}/"
    server.shutdown()
    server.server_close()


@pytest.fixture
def faults(browser, address):
    """Return a function that opens a page, perhaps altered, and lists what is wrong with it."""
    tab = browser.new_page()
    found = []
    tab.on("pageerror", lambda error: found.append(f"script: {error}"))
    tab.on("response", lambda reply: reply.ok or found.append(f"{reply.status}: {reply.url}"))

    def refuse(route):
        found.append(f"outside: {route.request.url}")
        route.abort()

    tab.route(lambda url: not url.startswith(address), refuse)

    def read(name, extra=""):
        if extra:
            html = (SITE / f"{name}.html").read_text("utf-8").replace("</h1>", f"</h1>{extra}")
            tab.route(f"**/{name}.html", lambda to: to.fulfill(body=html, content_type="text/html"))
        tab.goto(f"{address}{name}.html")
        return tab.evaluate(FAULTS) + found

    yield read
    tab.close()


@pytest.mark.parametrize("name", sorted(NAMES))
def test_page_has_no_tex_error_script_error_or_outside_request(faults, name):
    assert faults(name) == []


@pytest.mark.parametrize(
    ("extra", "kind"),
    [
        (r'<span class="math">\(\frac{1}\)</span>', "TeX"),
        (r'<span class="math">\(\nosuchmacro\)</span>', "TeX"),
        ("<p>$x^2$</p>", "raw markup"),
        ("<script>nothing()</script>", "script"),
        ('<script src="/absent.js"></script>', "404"),
    ],
)
def test_a_planted_fault_is_found(faults, extra, kind):
    assert any(fault.startswith(kind) for fault in faults("chapters/intro", extra))


def test_every_page_with_code_downloads_as_a_plain_notebook(address):
    for page in executable_pages():
        path = SITE / "notebooks" / page.relative_to(ROOT).with_suffix(".ipynb")
        notebook = nbformat.read(path, 4)
        nbformat.validate(notebook)
        prose = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
        prose = "".join(prose.split("````")[::2])  # a page may quote markup in a longer fence
        assert "needs its library" in notebook.cells[0].source
        assert not any(markup in prose for markup in ("```{", "{eval}", "{cite", "\\("))

    # The cells that only assert are left out, so no other cell may need a name from them.
    undefined = ["check", "--isolated", "--no-respect-gitignore", "--select=F821"]
    subprocess.run([sys.executable, "-m", "ruff", *undefined, SITE / "notebooks"], check=True)
