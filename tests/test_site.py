"""The site, as a browser sees it. Set SGWBINNER_SITE to test a build that already exists."""

import functools
import os
import re
import shutil
import subprocess
import sys
import tarfile
import threading
from html.parser import HTMLParser
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from importlib.util import find_spec
from pathlib import Path
from urllib.parse import unquote, urlsplit

import contents
import downloads
import nbformat
import pytest
import reference
import release

import sgwbinner_nb

ROOT = Path(__file__).resolve().parents[1]
DESKTOP, PHONE = {"width": 1280, "height": 768}, {"width": 375, "height": 700}
BROWSERS = "chromium", "chromium-browser", "google-chrome"
FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",  # nothing leaves this machine
]

INSPECT = r"""async () => {
    await window.MathJax?.startup?.promise;
    await document.fonts.ready;
    const article = document.querySelector("article.bd-article, .bd-search-container");
    const all = (selector, root = article) => [...root.querySelectorAll(selector)];
    const prose = article.cloneNode(true);
    all("pre, code, script, style, mjx-container, .sig", prose).forEach(e => e.remove());
    return {
        equations: all(".math mjx-container").length,
        bad_maths: [
            ...all(".math").filter(e => !e.querySelector("mjx-container")),
            // A syntax error is an merror, and an unknown command is printed in red.
            ...all("mjx-assistive-mml :is(merror, mtext[mathcolor=red])"),
        ].map(e => e.textContent).concat(prose.textContent.match(/\$|\\[a-zA-Z]{2,}/g) ?? []),
        figures: all(".cell_output img").length,
        cut_tables: all("table").filter(table => [table, table.parentElement].some(
            e => e.scrollWidth > e.clientWidth + 1)).map(e => e.innerText.slice(0, 60)),
        cut_code: all("pre").filter(e => e.scrollWidth > e.clientWidth + 1).length,
        bad_images: all("img").filter(e => !e.naturalWidth).map(e => e.src),
    };
}"""
OVERFLOW = """() => {
    const width = document.documentElement.clientWidth;
    const article = document.querySelector("article.bd-article, .bd-search-container");
    const scrolls = e => e !== article && (
        ["auto", "scroll"].includes(getComputedStyle(e).overflowX) || scrolls(e.parentElement));
    const wide = [...article.querySelectorAll(":not(mjx-container *, pre *)")]
        .filter(e => e.getBoundingClientRect().right > width + 1 && !scrolls(e.parentElement))
        .map(e => e.outerHTML.slice(0, 100));
    return document.documentElement.scrollWidth > width ? ["the page", ...wide] : wide;
}"""
UNMARKED = """async () => {
    await new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)));
    const width = document.documentElement.clientWidth;
    const all = selector => [...document.querySelectorAll(selector)];
    const isCut = e => e.getBoundingClientRect().right > width;
    const hasHint = e => e.closest("div.math").nextElementSibling?.matches(".scroll-hint");
    return [
        ...all("div.math mjx-math").filter(e => isCut(e) && !hasHint(e)),
        ...all("table:is(.parameters, .names) td").filter(isCut),
    ].map(e => e.parentElement.textContent.slice(0, 60));
}"""
# In front of a script: only the plain install can be imported, and showing a figure is reported.
PLAIN_INSTALL = f"""
import sys
sys.modules.update(dict.fromkeys({[*release.EXTRA_OF, "nbdev"]}))
import matplotlib.pyplot
def show():
    print("figures shown:", len(matplotlib.pyplot.get_fignums()))
    matplotlib.pyplot.close("all")
matplotlib.pyplot.show = show

"""


class Page(HTMLParser):
    """The links, anchors and text of one HTML file."""

    def __init__(self, path):
        super().__init__()
        self.links, self.anchors, self.pieces = set(), {""}, []
        self.source = path.read_text("utf-8")
        self.feed(self.source)
        self.text = "".join(self.pieces)

    def handle_starttag(self, tag, attrs):
        self.links.update(value for name, value in attrs if name in ("href", "src") and value)
        self.anchors.update(value for name, value in attrs if name == "id")

    def handle_data(self, data):
        self.pieces.append(data)


class QuietHandler(SimpleHTTPRequestHandler):
    def log_message(self, *args):
        pass

    def end_headers(self):
        self.send_header("Cache-Control", "max-age=3600")  # or each page compiles MathJax anew
        super().end_headers()


def notebooks():
    """Each notebook's text, by the name of its page."""
    paths = {path.relative_to(ROOT / "nbs"): path for path in (ROOT / "nbs").rglob("*.ipynb")}
    return {
        name.with_suffix(".html").as_posix(): path.read_text("utf-8")
        for name, path in paths.items()
        if not any(part.startswith((".", "_")) for part in name.parts)
    }


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    if built := os.environ.get("SGWBINNER_SITE"):
        return Path(built).resolve(strict=True)
    if not find_spec("myst_nb"):
        pytest.skip("building the site needs the docs extra")
    folder = tmp_path_factory.mktemp("site").resolve()
    subprocess.run([sys.executable, ROOT / "docs" / "build.py", folder], check=True)
    return folder


@pytest.fixture(scope="module")
def pages(site):
    names = (path.relative_to(site).as_posix() for path in site.rglob("*.html"))
    return {name: Page(site / name) for name in sorted(names) if not name.startswith("_")}


@pytest.fixture(scope="module")
def browser():
    playwright = pytest.importorskip("playwright.sync_api", reason="needs Playwright")
    if not (chromium := next(filter(None, map(shutil.which, BROWSERS)), None)):
        pytest.skip("no Chromium on PATH")
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=chromium, args=FLAGS)


@pytest.fixture(scope="module")
def tab(browser, site):
    """A tab on the served site. What goes wrong in it is appended to `tab.problems`."""
    handler = functools.partial(QuietHandler, directory=site)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        address = f"http://127.0.0.1:{server.server_port}/"
        tab = browser.new_page(base_url=address, viewport=DESKTOP, reduced_motion="reduce")
        tab.problems = []

        def check_request(request):
            if not request.url.startswith((address, "data:", "blob:")):
                tab.problems.append(f"external request: {request.url}")

        def check_response(response):
            if response.status >= 400 and not response.url.endswith("favicon.ico"):
                tab.problems.append(f"{response.status}: {response.url}")

        tab.on("request", check_request)
        tab.on("response", check_response)
        tab.on("pageerror", lambda error: tab.problems.append(f"script error: {error}"))
        yield tab
        tab.close()
        server.shutdown()


def needs_a_visit(name, page):
    """A visit takes a second. A few pages stand for the reference, and for those of text alone."""
    if name.startswith(("api/from_timeseries", "api/Detector", "citing", "search", "core/files")):
        return True
    return not name.startswith("api/") and re.search(r'<table|<img|class="math', page.source)


@pytest.fixture(scope="module")
def seen(tab, pages):
    """What the browser finds on each page, in one visit."""
    found = {}
    for name in filter(lambda name: needs_a_visit(name, pages[name]), pages):
        tab.problems.clear()
        tab.set_viewport_size(DESKTOP)
        tab.goto(name)
        found[name] = tab.evaluate(INSPECT) | {"desktop": tab.evaluate(OVERFLOW)}
        tab.set_viewport_size(PHONE)
        found[name] |= {"phone": tab.evaluate(OVERFLOW), "problems": list(tab.problems)}
        found[name]["unmarked"] = tab.evaluate(UNMARKED)
    return found


def faults(seen, key):
    return {name: found[key] for name, found in seen.items() if found[key]}


def test_every_page_is_in_the_table_of_contents(pages):
    expected = {*notebooks(), "api.html", "citing.html", "contributing.html"} - {"index.html"}
    assert expected <= pages.keys() and expected <= pages["index.html"].links


def test_no_broken_link_or_anchor(site, pages):
    broken = []
    for name, page in pages.items():
        for link in page.links:
            url = urlsplit(link)
            if url.scheme or url.netloc:
                continue
            target = ((site / name).parent / (unquote(url.path) or Path(name).name)).resolve()
            if not (target.is_file() and target.is_relative_to(site)):
                broken.append((name, link))
            elif url.fragment:
                anchors = pages[target.relative_to(site).as_posix()].anchors
                broken += [] if unquote(url.fragment) in anchors else [(name, link)]
    assert not broken


def test_code_is_shown_without_directives_or_hidden_cells(pages):
    assert not [name for name, page in pages.items() if re.search(r"(?<!\S)#\|", page.text)]
    hidden = 'evaluate("model.csv", f)'
    assert hidden.replace('"', '\\"') in notebooks()["core/checks.html"]
    assert hidden not in pages["core/checks.html"].text
    assert "def evaluate(" in pages["core/checks.html"].text


def test_no_local_path(pages):
    local = re.compile(rf"{re.escape(str(ROOT))}/|(?<![\w./])/(home|root|tmp|Users)/|site-packages")
    assert not {name: hit[0] for name, page in pages.items() if (hit := local.search(page.source))}


def test_the_api_reference_has_every_public_name(pages):
    expected = set()
    for name in sgwbinner_nb.__all__:
        if members := getattr(getattr(sgwbinner_nb, name), "__all__", None):
            expected |= {f"{name}.{m}" for m in members if m not in sgwbinner_nb.__all__}
        elif not name.startswith("__"):
            expected.add(name)
    assert expected <= reference.public().keys()
    for name in reference.public():
        page = f"{reference.page_of(name)}.html"
        assert page in pages["api.html"].links and f"sb.{name}" in pages[page].anchors
        assert any(link.endswith(reference.source_label(name)) for link in pages[page].links)
    assert len({name.lower() for name in pages}) == len(pages)


def test_a_name_leads_to_its_page_and_that_to_its_source(tab):
    tab.set_viewport_size(DESKTOP)
    tab.goto("guides/quickstart.html")
    tab.locator("article p a code", has_text="simulate").first.click()
    tab.wait_for_url("**/api/simulate.html")
    assert "'exact'" in tab.locator("table.parameters tr", has_text="method").inner_text()
    tab.get_by_role("link", name="Source", exact=True).click()
    tab.wait_for_url("**#source-simulate")
    assert "def simulate(" in tab.inner_text(":target")


def test_a_page_opens_on_its_result_and_folds_its_imports(tab):
    tab.set_viewport_size(DESKTOP)
    tab.goto("instrument/foregrounds.html")
    box = tab.locator("article img").first.bounding_box()
    assert box["y"] + box["height"] < DESKTOP["height"]
    visible = tab.inner_text("article.bd-article")
    assert "class Foreground" in visible and "import numpy" not in visible
    tab.get_by_text("Show the imports").first.click()
    assert "import numpy" in tab.inner_text("article.bd-article")


def test_the_side_bar_is_short_until_it_is_opened(tab):
    tab.set_viewport_size(DESKTOP)
    tab.goto("index.html")
    links = tab.locator("nav.bd-links a:visible")
    closed = links.count()
    tab.locator("nav.bd-links .toctree-toggle").first.click()
    assert closed <= 10 and links.count() > closed


def test_a_section_is_in_the_order_of_its_index():
    book = {"method/index": "[1. One](../tdi/01_a.ipynb), [more](../tdi/b.ipynb)"}
    book |= dict.fromkeys(["index", "tdi/01_a", "tdi/b"], "")
    below = contents.tree(book)
    assert below["method/index"] == ["tdi/01_a"] and below["tdi/index"] == ["tdi/b"]

    texts = dict.fromkeys(["index", "tdi/a", "tdi/b", "tdi/c", "core/b"], "")
    texts["tdi/index"] = "[First](c.ipynb#top), [not ours](../core/b.ipynb), [then](a.ipynb)."
    assert contents.tree(texts)["tdi/index"] == ["tdi/c", "tdi/a", "tdi/b"]


def test_each_page_offers_its_notebook_whole(site, pages):
    for name, text in notebooks().items():
        (link,) = (link for link in pages[name].links if link.endswith(".ipynb"))
        offered = nbformat.read((site / name).parent / link, as_version=4).cells
        ours = nbformat.reads(text, as_version=4).cells
        assert [cell for cell in offered if cell.id != "install"] == ours
        if any(cell.cell_type == "code" for cell in ours):
            (command,) = re.findall(r"`(pip install .+?)`", offered[1].source)
            assert command in pages[name].text


def test_the_home_page_offers_this_version(site, pages):
    assert f"This is version {release.VERSION}" in pages["index.html"].text
    offered = {Path(link).name: site / link for link in pages["index.html"].links}
    assert offered[release.WHEEL].is_file()
    with tarfile.open(offered[release.ARCHIVE]) as archive:
        held = {name.partition("/")[2] for name in archive.getnames()}
    assert {"Makefile", "nbs/index.ipynb", "examples/sound_waves.csv", "docs/build.py"} <= held
    assert any(link.endswith("CITATION.cff") for link in pages["citing.html"].links)


def test_no_pasted_page_lacks_a_name(site, tmp_path):
    for name in notebooks():
        script = tmp_path / name.replace("/", "-").replace(".html", ".py")
        script.write_text(downloads.pasted(downloads.article(site / name)), "utf-8")
    assert "def simulate(" in (tmp_path / "method-07_simulation.py").read_text("utf-8")
    check = ["ruff", "check", "--isolated", "--select", "F821", "--output-format", "concise"]
    done = subprocess.run([sys.executable, "-m", *check], cwd=tmp_path, capture_output=True)
    assert done.returncode == 0, done.stdout.decode()


@pytest.mark.parametrize(
    ("name", "n_figures", "table"),
    [("index", 2, "Smooth reconstruction"), ("guides/quickstart", 3, "Binned reconstruction")],
)
def test_a_first_page_shows_its_results_when_pasted(site, tmp_path, name, n_figures, table):
    script = PLAIN_INSTALL + downloads.pasted(downloads.article(site / f"{name}.html"))
    variables = os.environ | {"MPLBACKEND": "agg"}
    done = subprocess.run(
        [sys.executable, "-c", script], cwd=tmp_path, env=variables, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    assert done.stdout.count("figures shown: 1") == n_figures and table in done.stdout


def test_an_example_of_the_reference_has_its_imports(pages):
    assert ">>> import sgwbinner_nb as sb" in pages["api/snr.html"].text


def test_only_what_can_be_pasted_has_a_copy_button(tab):
    tab.set_viewport_size(DESKTOP)
    tab.goto("guides/analyse_tdi.html")
    tab.locator(".cell_input button.copybtn").first.wait_for(state="attached")
    assert tab.locator(".fragment pre").count() and tab.locator(".output pre").count()
    assert not tab.locator(":is(.fragment, .output) button.copybtn").count()


def test_a_citation_needs_its_entry():
    citations = pytest.importorskip("citations", reason="needs the docs extra")
    link = "[the PLS](https://arxiv.org/abs/1310.5300)"
    assert "Thrane and Romano (2013), *Sensitivity curves" in citations.cited("page", link)
    with pytest.raises(SystemExit, match=r"page cites .*5301: add it to docs/references\.bib"):
        citations.cited("page", link.replace("5300", "5301"))


def test_maths_is_rendered(seen):
    assert not faults(seen, "bad_maths")
    opens_a_line = '"$$'  # in a notebook's JSON; code may hold two dollars elsewhere
    with_maths = [name for name, text in notebooks().items() if opens_a_line in text]
    assert with_maths and all(seen[name]["equations"] for name in with_maths)


def test_figures_are_loaded(seen):
    assert not faults(seen, "bad_images")
    with_figures = [name for name, text in notebooks().items() if '"image/png"' in text]
    assert with_figures and not [name for name in with_figures if not seen[name]["figures"]]


def test_a_figure_shows_its_caption_and_alternative_text(pages):
    page = pages["core/signals.html"]
    assert re.search(r'<img alt="Five spectra from [^"]+ a slow wave\."', page.source)
    assert re.search(r"<figcaption>\s*<p>(<[^>]+>)?One benchmark signal from each", page.source)


def test_nothing_is_missing_or_fetched_from_elsewhere(seen):
    assert not faults(seen, "problems")


@pytest.mark.parametrize("screen", ["desktop", "phone"])
def test_nothing_is_wider_than_the_screen(seen, screen):
    assert not faults(seen, screen)


def test_no_table_needs_scrolling_on_a_laptop(seen):
    assert not faults(seen, "cut_tables")


def test_no_code_is_cut_on_a_laptop(seen):
    assert not faults(seen, "cut_code")


def test_a_phone_shows_every_meaning_and_says_which_equations_scroll(seen):
    assert not faults(seen, "unmarked")


@pytest.mark.parametrize("width", [390, 959, 961, 991, 992])
def test_there_is_one_search_button_at_any_width(tab, width):
    tab.set_viewport_size({"width": width, "height": 700})
    tab.goto("citing.html")
    boxes = [each.bounding_box() for each in tab.locator(".search-button__button:visible").all()]
    assert sum(0 <= box["x"] <= width - box["width"] for box in boxes) == 1


def test_search_lists_a_function_once(tab):
    tab.goto("search.html?q=noise_tolerance")
    tab.get_by_text("Search finished").wait_for()
    links = tab.locator("#search-results li > a").evaluate_all("all => all.map(a => a.pathname)")
    assert links[0] == "/api/noise_tolerance.html" and links[0] not in links[1:]


@pytest.mark.parametrize("width", [390, DESKTOP["width"]])
def test_search_finds_a_page(tab, width):
    tab.problems.clear()
    tab.set_viewport_size({"width": width, "height": 700})
    tab.goto("index.html")
    tab.locator("button.search-button__button:visible").first.click()
    tab.keyboard.type("SLURM")
    tab.keyboard.press("Enter")
    tab.wait_for_url("**/search.html?q=SLURM")
    tab.locator("#search-results a[href*='campaigns/running.html']").first.click()
    tab.wait_for_url("**/campaigns/running.html*")
    assert "SLURM" in tab.inner_text("article.bd-article") and not tab.problems


def test_the_menu_opens_on_a_phone(tab):
    tab.set_viewport_size(PHONE)
    tab.goto("citing.html")
    tab.locator("button.primary-toggle:visible").first.click()
    tab.locator("nav.bd-links a[href='api.html']").click(timeout=10_000)
    tab.wait_for_url("**/api.html")
