"""Keeps out other sites' pages, and clients that lack the token."""

import hashlib
import hmac
import ipaddress
import socket
from http import HTTPStatus
from urllib.parse import urlsplit

from aiohttp import web

from summit_fst.server.options import Options
from summit_fst.server.refusal import RefusalError, quoted
from summit_fst.server.web.requests import is_websocket

_COOKIE = "summit"
_PREFLIGHT_SECONDS = 600


def _address(name: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(name)
    except ValueError:
        return None


def is_loopback(name: str) -> bool:
    address = _address(name)
    return address.is_loopback if address else name == "localhost"


def _host_name(authority: str) -> str:
    try:
        parts = urlsplit(f"//{authority}")
    except ValueError:
        return ""
    return "" if "@" in authority else (parts.hostname or "").rstrip(".")


def _digest(token: str) -> str:
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()


class Guard:
    def __init__(self, options: Options) -> None:
        self._others = {_host_name(name) for name in options.other_hosts} - {""}
        self._origins = options.other_origins
        self._is_exposed = not is_loopback(options.host)
        self._names = {options.host.lower(), *self._others}
        if self._is_exposed:
            own = socket.gethostname().lower()
            self._names |= {own, own.partition(".")[0], f"{own.partition('.')[0]}.local"}
        self._token = options.token and _digest(options.token)

    def check_site(self, request: web.Request) -> None:
        """Any page can make a browser call us: by our address, or by a name that it rebinds."""
        host, origin = request.headers.get("Host", ""), request.headers.get("Origin")
        name = _host_name(host)
        # An address cannot be rebound, and behind a container or a router ours is not known.
        if not (is_loopback(name) or name in self._names or (self._is_exposed and _address(name))):
            problem = f"the server does not go by the name {quoted(host)}"
            raise RefusalError(HTTPStatus.FORBIDDEN, problem, "Start it with allow_hosts=NAME.")
        if origin is not None and not self._is_allowed_origin(request):
            authority = origin.lower().partition("://")[2]
            if authority != host.lower() and _host_name(authority) not in self._others:
                problem = f"a page from {quoted(origin)} may not use the server"
                remedy = (
                    "If that page is yours, start the server with allow_origins= and its origin."
                )
                if origin.lower() in self._origins:
                    remedy = "allow_origins= opens only /recognize, /health and the WebSocket."
                elif not authority:
                    remedy = "Load it from a web server, and name that in allow_origins=."
                raise RefusalError(HTTPStatus.FORBIDDEN, problem, remedy)

    def cors_headers(self, request: web.Request) -> dict[str, str]:
        """Without these, a browser keeps the answer from a page of another origin."""
        if not self._is_allowed_origin(request):
            return {}
        headers = {"Access-Control-Allow-Origin": request.headers["Origin"], "Vary": "Origin"}
        if request.method == "OPTIONS":
            headers |= {
                "Access-Control-Allow-Methods": "GET, POST",
                "Access-Control-Allow-Headers": "Authorization, Content-Type, *",
                "Access-Control-Allow-Private-Network": "true",
                "Access-Control-Max-Age": str(_PREFLIGHT_SECONDS),
            }
        return headers

    def _is_allowed_origin(self, request: web.Request) -> bool:
        """Never for our own page's routes, which tell what every client said."""
        is_offered = request.path in ("/recognize", "/health") or (
            is_websocket(request) and not request.path.startswith("/api/")
        )
        return is_offered and request.headers.get("Origin", "").lower() in self._origins

    def has_token(self, request: web.Request) -> bool:
        if not self._token:
            return True
        scheme, _, bearer = request.headers.get("Authorization", "").partition(" ")
        shown = [request.query.get("token", ""), bearer if scheme.lower() == "bearer" else ""]
        digests = [*map(_digest, shown), request.cookies.get(_COOKIE, "")]
        return any(d.isascii() and hmac.compare_digest(d, self._token) for d in digests)

    def check_token(self, request: web.Request) -> None:
        if not self.has_token(request):
            raise RefusalError(
                HTTPStatus.UNAUTHORIZED,
                "the server's token is missing or wrong",
                "Send it as 'Authorization: Bearer TOKEN', or end the URL with ?token=TOKEN.",
            )

    def remember(self, response: web.StreamResponse) -> None:
        """So that the page's own requests pass."""
        if self._token:
            response.set_cookie(_COOKIE, self._token, httponly=True, samesite="Strict")
