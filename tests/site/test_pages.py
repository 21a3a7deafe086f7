"""Every page, in a real browser, with all its folds open."""

import re
from pathlib import Path

import pytest

from popsrc._book.contents import Book

pytestmark = pytest.mark.slow

ROOT = Path(__file__).parents[2]
PAGES = Book(ROOT, ROOT / "_build").pages()
PHONE, DESK = {"width": 390, "height": 800}, {"width": 1280, "height": 900}
UNFOLD = "document.querySelectorAll('article details').forEach(fold => { fold.open = true })"
PROSE = """() => {
    const article = document.querySelector("article").cloneNode(true);
    article.querySelectorAll("pre, code, script, style, mjx-container").forEach(e => e.remove());
    return article.textContent;
}"""
# The theme clips what is too wide for the article, so a page can lose text without growing.
STICKING_OUT = """() => {
    const scrolls = e => e.tagName !== "ARTICLE" && (
        ["auto", "scroll"].includes(getComputedStyle(e).overflowX) || scrolls(e.parentElement));
    return [...document.querySelectorAll("article *:not(mjx-container *, .headerlink)")]
        .filter(e => e.getBoundingClientRect().right > innerWidth + 1 && !scrolls(e.parentElement))
        .map(e => e.outerHTML.slice(0, 80) + e.textContent.slice(0, 60));
}"""


@pytest.fixture(scope="module", params=PAGES)
def page(request, visit, served):
    tab = visit(served, f"{request.param}.html", viewport=PHONE)
    tab.evaluate(UNFOLD)
    tab.add_style_tag(content="* { transition: none !important }")
    yield tab
    tab.close()


def test_no_errors_and_no_outside_requests(page):
    page.wait_for_load_state("networkidle")
    assert page.problems == []


def test_all_maths_is_typeset(page):
    assert page.locator("article .math:not(:has(mjx-container))").all_text_contents() == []
    # MathJax shows a command that it does not know in red, and goes on.
    broken = "mjx-container:has(mjx-merror, [mathcolor=red])"
    assert page.locator(broken).all_text_contents() == []
    assert re.findall(r".{0,30}(?:\$|\\[(\[a-zA-Z]).{0,30}", page.evaluate(PROSE)) == []


def test_nothing_overflows_a_phone(page):
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
    assert page.evaluate(STICKING_OUT) == []


def test_the_menu_opens_on_a_phone(page):
    link = page.locator(".bd-sidebar-primary nav a", has_text="Errata")
    page.locator(".primary-toggle:visible").click()
    link.click(trial=True, timeout=20_000)
    assert 0 <= link.bounding_box()["x"] < PHONE["width"]
    page.keyboard.press("Escape")


@pytest.mark.parametrize("scheme", ["dark", "light"])
def test_text_is_legible(page, scheme):
    page.emulate_media(color_scheme=scheme)
    page.wait_for_selector(f"html[data-theme={scheme}]")
    assert page.evaluate(Path(__file__).with_name("contrast.js").read_text("utf8")) == []


def test_every_picture_loads_and_has_a_description(page):
    pictures = page.evaluate(
        """[...document.querySelectorAll("article img, popsrc-explorer svg[role]")].map(e =>
            [e.alt ?? e.getAttribute("aria-label") ?? "", e.naturalWidth ?? e.clientWidth])"""
    )
    # Sphinx puts the file's name in place of a missing description.
    assert [text for text, width in pictures if len(text.split()) < 3 or not width] == []


def test_every_verdict_is_told_in_words(page):
    cards = page.evaluate(
        """[...document.querySelectorAll(".claim, .erratum")].map(card =>
            [card.className, card.querySelector(".verdict").innerText])"""
    )
    assert [card for card in cards if f"claim-{card[1].split()[-1]}" not in card[0]] == []


@pytest.mark.parametrize("name", PAGES)
def test_a_page_works_without_a_server(visit, site, name):
    with visit(site.as_uri(), f"{name}.html", viewport=DESK) as tab:
        assert tab.locator("article .math:not(:has(mjx-container))").count() == 0
        assert tab.locator("popsrc-explorer:not(:has(input[type=range]))").count() == 0
        assert tab.evaluate("document.documentElement.scrollWidth") <= DESK["width"]
        assert tab.problems == []
