import re
from html import unescape
from urllib.parse import urljoin, urlsplit


def crawl(client, *starts):
    """Every page that links lead to, by address. Sorting and filtering links are followed only once a page."""
    pages, seen, queue = {}, set(), list(starts)
    while queue:
        url = queue.pop()
        shape = urlsplit(url).path, bool(urlsplit(url).query)
        if shape in seen or re.match(r"/static/|/admin/tra_portal/holiday/\d|/admin/auctions/(path|zone)/\d\d", url):
            continue
        seen.add(shape)
        response = client.get(url, follow=True)
        assert response.status_code == 200, url
        is_page = response["Content-Type"].startswith("text/html")
        pages[url] = response.text if is_page else ""
        queue += [urljoin(url, unescape(link)) for link in re.findall(r'<a [^>]*href="([^"#]+)', pages[url])]
    return pages
