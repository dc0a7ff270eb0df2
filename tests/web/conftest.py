from tests.rigs.browser import chromium, visit  # noqa: F401
