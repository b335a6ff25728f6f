import shutil
import subprocess

import pytest
from playwright.sync_api import sync_playwright

NAME = "<img src onerror></svg></td>&amp;"
STDERR = "</pre><script>document.title = 1</script>"


def test_the_report_works_offline_sorts_and_keeps_text_as_text(blockid):
    (blockid.folder / "crash.sh").write_text(f"echo '{STDERR}' >&2; exit 1")
    methods = ["--method", "arx", "--method", f"{NAME}=integral-hammerstein", "--method", "fir"]
    methods += ["--command", "crash=sh crash.sh"]
    blockid.run("compare", "--task", "chen-h", "--replicates", 5, *methods, "--out", "out")

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_context(offline=True).new_page()
        requests, errors = [], []
        page.on("request", lambda request: requests.append(request.url))
        page.on("pageerror", lambda error: errors.append(error))
        page.on("console", lambda message: errors.append(message.text))
        url = (blockid.folder / "out/report.html").as_uri()
        page.goto(url)

        assert NAME in page.inner_text("#verdict")
        assert STDERR in page.inner_text("body")
        assert (page.title(), page.locator("img").count()) == ("blockid comparison", 0)
        assert page.locator("svg:visible").count() == 3
        assert page.locator("svg text", has_text=NAME).count() == 2

        board = page.locator("table").first
        names = board.locator("tbody tr td:first-child")
        ranked = names.all_inner_texts()
        assert (ranked[0], ranked[-1]) == (NAME, "crash")
        board.get_by_text("Mean rank").click()
        board.get_by_text("Mean rank").click()
        assert names.all_inner_texts() == ranked[::-1]
        board.get_by_text("Method").click()
        assert names.all_inner_texts() == [NAME, "arx", "crash", "fir"]

        page.set_viewport_size({"width": 390, "height": 800})
        assert page.evaluate("document.documentElement.scrollWidth") <= 390
        assert (requests, errors) == ([url], [])


@pytest.mark.parametrize("width", [1200, 400])
def test_a_checked_sweep_fits_the_page_and_can_be_read(blockid, width):
    study = ["compare", "--method", "arx:order=1", "--method", "arx:order=4", "--replicates", 5]
    for noise in (0.1, 0.3, 1):
        study += ["--task", f"chen-h:noise={noise}:samples=300"]
    blockid.run(*study, "--method", "mine=hammerstein:order=2", "--out", "then")
    blockid.run(*study, "--method", "mine=fir", "--against", "then", "--out", "out", status=1)

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": width, "height": 800})
        page.goto((blockid.folder / "out/report.html").as_uri())
        assert "failed on" in page.inner_text("#check")
        assert "got worse" in page.locator("table").first.inner_text()
        assert page.locator("h2", has_text="Sweep").count() == 1
        assert page.locator("svg:visible").count() == 3

        page.evaluate("document.querySelectorAll('details').forEach(each => each.open = true)")
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        boxes = "[...document.querySelectorAll('svg text')].map(e => e.getBoundingClientRect())"
        assert page.evaluate(
            f"{boxes}.every(box => !box.width || Math.max(box.width, box.height) > 8)"
        )
        spills = """[...document.querySelectorAll('svg text')].filter(text => {
            const [a, b] = [text, text.closest('svg')].map(e => e.getBoundingClientRect());
            return a.width && (a.left < b.left - 1 || a.right > b.right + 1);
        }).map(text => text.textContent)"""
        assert page.evaluate(spills) == []
        links = page.eval_on_selector_all("figure a", "all => all.map(a => a.getAttribute('href'))")
        assert len(set(links)) == 2 * page.locator("svg").count()
        assert all((blockid.folder / "out" / link).exists() for link in links)


def test_the_tables_and_a_figure_compile_into_a_paper(blockid):
    name = r"[é] α_1 & 50% $x^2$ \input{none} #~<|> 日本"
    methods = ["--method", f"{name}=arx", "--method", "hammerstein", "--command", "crash=false --a"]
    tasks = ["--task", "chen-h", "--task", "cstr:activation=9000", "--replicates", 2]
    blockid.run("compare", *tasks, *methods, "--out", "out")
    (blockid.folder / "paper.tex").write_text(r"""\documentclass{article}\usepackage{graphicx}
\usepackage[paperwidth=50cm]{geometry}
\begin{document}\input{out/table}\par\input{out/summary}\par
\includegraphics[width=\linewidth]{out/figures/chen-h_ratios.pdf}\end{document}""")

    def run(*command):
        return subprocess.run(command, cwd=blockid.folder, capture_output=True, check=True).stdout

    run("pdflatex", "-interaction=nonstopmode", "-halt-on-error", "paper.tex")
    text = run("pdftotext", "-layout", "paper.pdf", "-").decode()
    assert all(part in text for part in ("50%", "input{none}", "failed", "--a", "[U+65E5]"))
    # The figure has ink in the blue of its intervals, the right way up: its legend is at the top.
    _, size, _, pixels = run("pdftoppm", "-r", "192", "out/figures/chen-h_ratios.pdf").split(
        b"\n", 3
    )
    width, height = map(int, size.split())
    assert width == 1520
    assert 0 < pixels.find(bytes([0, 114, 178])) < 3 * width * height / 5


@pytest.mark.parametrize("width", [1200, 400])
def test_the_pages_of_fit_and_validate_work_offline_and_keep_text_as_text(blockid, width):
    for name in ("valve.csv", "valve-next-day.csv"):
        text = (blockid.root / "examples" / name).read_text()
        (blockid.folder / name).write_text(text.replace("level", NAME.replace(";", ""), 1))
    roles = ["--inputs", "valve", "--outputs", 3]
    blockid.run("fit", "valve.csv", *roles, "--model", "m.json", "--report", "fit.html")
    blockid.run(
        "validate", "m.json", "valve-next-day.csv", "--horizon", 5, "--report", "check.html"
    )

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        context = browser.new_context(offline=True, viewport={"width": width, "height": 800})
        for name, said in [("fit.html", "candidates"), ("check.html", "5 sample(s) ahead")]:
            page, events = context.new_page(), []
            for event in ("request", "pageerror", "console"):
                page.on(event, lambda happened, events=events: events.append(happened))
            page.goto((blockid.folder / name).as_uri())
            assert page.locator("h2").all_inner_texts() == ["Data", "Choice", "Model", "Checks"]
            assert said in page.inner_text("body") and "dead-zone" in page.inner_text("body")
            assert "<img src onerror>" in page.title() and page.locator("img").count() == 0
            assert page.locator("svg:visible").count() == 6
            assert page.evaluate("document.documentElement.scrollWidth") <= width
            assert len(events) == 1
