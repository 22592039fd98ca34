"""Follows a site's links and collects its pages and files."""

import io
import re
import zipfile
from collections import Counter
from html import unescape
from urllib.parse import urljoin, urlsplit

from pypdf import PdfReader


def crawl(client, *starts, files=None, most_alike=4):
    """Follow links from the starts, and give each page's HTML by its address. Every answer must be a 200.

    Only a few addresses that differ in just a number or a query are followed. Each file's text is put in `files`.
    """
    pages = {}
    seen = Counter()
    queue = list(starts)
    while queue:
        url = queue.pop(0)
        shape = re.sub(r"/\d+/", "/0/", urlsplit(url).path), bool(urlsplit(url).query)
        if url in pages or seen[shape] == (most_alike // 2 if shape[1] else most_alike):
            continue
        seen[shape] += 1
        response = client.get(url, follow=True)
        assert response.status_code == 200, url
        content = response.getvalue()  # A file is made as it is read.
        is_page = response["Content-Type"].startswith("text/html")
        if files is not None and not is_page:
            files[url] = _text(content)
        pages[url] = response.text if is_page else ""
        queue += [urljoin(url, unescape(link)) for link in re.findall(r'<a [^>]*href="([^"#]+)', pages[url])]
    return pages


def _text(content):
    """Give the text of a PDF, of the parts of a workbook, or of a plain file."""
    if content.startswith(b"%PDF"):
        return " ".join(page.extract_text() for page in PdfReader(io.BytesIO(content)).pages)
    if content.startswith(b"PK"):
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            content = b" ".join(map(archive.read, archive.namelist()))
    return content.decode()


def words(page):
    """Give a page's text as it is read, without its markup, scripts and what is set as code."""
    page = re.sub(r"(?s)<(script|code|pre|textarea)\b.*?</\1>", " ", page)
    return " ".join(unescape(re.sub(r"<[^>]*>", " ", page)).split())
