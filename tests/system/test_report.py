import shutil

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
