import io
import re
import zipfile
from collections import Counter
from html import unescape
from urllib.parse import urljoin, urlsplit

from pypdf import PdfReader


def crawl(client, *starts, files=None):
    """Every page that links lead to, by address, with no more than a few that differ only in a number or a query."""
    pages = {}
    seen = Counter()
    queue = list(starts)
    while queue:
        url = queue.pop(0)
        shape = re.sub(r"/\d+/", "/0/", urlsplit(url).path), bool(urlsplit(url).query)
        if url in pages or seen[shape] == (2 if shape[1] else 4):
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
    if content.startswith(b"%PDF"):
        return " ".join(page.extract_text() for page in PdfReader(io.BytesIO(content)).pages)
    if content.startswith(b"PK"):
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            content = b" ".join(map(archive.read, archive.namelist()))
    return content.decode()
