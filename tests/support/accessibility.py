"""Checks a page in the browser with axe."""

from axe_playwright_python.sync_playwright import Axe


def violations(page):
    """Give each WCAG rule that the page breaks, with the first element that does."""
    # To preload the admin's imported stylesheets, axe would write them inline, against the page's own policy.
    options = {"runOnly": ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa"], "preload": {"assets": []}}
    options["resultTypes"] = ["violations"]  # Or it would describe every element that passes too.
    found = Axe().run(page, options=options).response["violations"]
    return [(violation["id"], violation["nodes"][0]["html"][:200]) for violation in found]
