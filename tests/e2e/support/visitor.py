"""Reads garner's pages over plain HTTP, with cookies, as a browser without script would."""
import re
from html import unescape
from urllib.error import HTTPError
from urllib.parse import urlencode, urljoin
from urllib.request import HTTPCookieProcessor, ProxyHandler, Request, build_opener

from .waiting import PATIENCE


def text_of(html):
    return " ".join(unescape(re.sub(r"<[^>]*>", "", html)).split())


class Page:
    def __init__(self, reply):
        with reply:
            self.status, self.headers = reply.status, reply.headers
            self.html = reply.read().decode()
        self.text = text_of(self.html)

    def texts(self, tag):
        return list(map(text_of, re.findall(f"(?s)<{tag}\\b[^>]*>(.*?)</{tag}>", self.html)))

    def link(self, label):
        """The address of the first link whose text starts so, or None."""
        links = re.findall(r'(?s)<a [^>]*?href="([^"]*)"[^>]*>(.*?)</a>', self.html)
        return next((unescape(href) for href, inner in links if text_of(inner).startswith(label)),
                    None)

    @property
    def total(self):
        """How many records a search has found."""
        if "No record matches" in self.text:
            return 0
        return int(re.search(r'id="total">([\d,]+)', self.html)[1].replace(",", ""))


class Visitor:
    def __init__(self, base):
        self.base = base.rstrip("/") + "/"
        self.opener = build_opener(ProxyHandler({}), HTTPCookieProcessor())

    def open(self, path, body=None):
        request = Request(urljoin(self.base, path), body, {"Accept": "text/html"})
        try:
            return Page(self.opener.open(request, timeout=PATIENCE))
        except HTTPError as refusal:
            return Page(refusal)

    def get(self, path, **arguments):
        return self.open(f"{path}?{urlencode(arguments, doseq=True)}" if arguments else path)

    def follow(self, page, label):
        assert page.link(label), f"no link {label!r} in: {page.text}"
        return self.open(page.link(label))

    def sign_in(self, name, password):
        token = re.search(r'name="csrf" value="(\w+)"', self.get("signin").html)[1]
        form = {"csrf": token, "name": name, "password": password, "next": "search"}
        return self.open("signin", urlencode(form).encode())
