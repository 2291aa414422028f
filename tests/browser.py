from contextlib import contextmanager

from helpers import program
from playwright.sync_api import sync_playwright


@contextmanager
def opened(path, width=1100):
    """The page in headless Chromium, offline. It may ask for no other file, and raise no error."""
    chromium = program("chromium", "chromium", "chromium-browser", "google-chrome", "chrome")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        page = browser.new_page(viewport={"width": width, "height": 800}, offline=True)
        requests, errors = [], []
        page.on("request", lambda request: requests.append(request.url))
        page.on("pageerror", lambda error: errors.append(error))
        page.goto(path.as_uri())
        yield page
        browser.close()
    assert (requests, errors) == ([path.as_uri()], [])
