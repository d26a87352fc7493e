"""The page that asks a browser for the token. Every asset needs the token too, so its style is inline."""

import base64
import hashlib

from starlette.responses import HTMLResponse

_STYLE = """
:root { color-scheme: light dark; }
body { font: 1rem/1.45 system-ui, sans-serif; max-width: 24rem; margin: 18vh auto 0; padding: 0 1.25rem; }
h1 { font-size: 1.2rem; }
form { display: grid; gap: .7rem; }
input, button { font: inherit; padding: .45rem .7rem; border: 1px solid #858d9b; border-radius: .4rem; }
button { background: #1d5bbf; border-color: #1d5bbf; color: #fff; font-weight: 600; cursor: pointer; }
"""
_PAGE = """<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>ocrctl</title>
<link rel="icon" href="data:,">
<style>{style}</style>
<h1>{heading}</h1>
<form>
  <label for="token">Enter the value of OCRCTL_TOKEN that the server was started with.</label>
  <input id="token" name="token" type="password" required autofocus>
  <button>Open</button>
</form>
</html>
"""
_STYLE_HASH = base64.b64encode(hashlib.sha256(_STYLE.encode()).digest()).decode()
_HEADERS = {
    "Content-Security-Policy": f"default-src 'none'; style-src 'sha256-{_STYLE_HASH}'; img-src data:; "
    "form-action 'self'; base-uri 'none'; frame-ancestors 'none'",
    "WWW-Authenticate": "Bearer",
}


def sign_in_page(was_wrong: bool) -> HTMLResponse:
    """Return the page. Its form reloads the same URL with `?token=`, which the guards exchange for a cookie."""
    heading = "That token is wrong" if was_wrong else "This ocrctl server needs its token"
    return HTMLResponse(_PAGE.format(style=_STYLE, heading=heading), 401, _HEADERS)
