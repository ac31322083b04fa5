"""Join a template, its stylesheets, scripts and data into one page that can load nothing else.

Its content security policy admits one script and one stylesheet by their hashes, and images and fonts only as `data:`
addresses. Names and messages are escaped in templates, and set as text by scripts.
"""

from __future__ import annotations

import base64
import hashlib
from collections.abc import Sequence
from functools import partial
from importlib.resources import files
from typing import Any

BASE_STYLE = "base.css"


def render_document(
    template: str,
    *,
    styles: Sequence[str] = (),
    scripts: Sequence[str] = (),
    data: Any = None,
    served_by: str | None = None,
    **context: Any,
) -> bytes:
    """Return the page of `template`, which extends layout.html. All files are named within `assets`.

    The `scripts` run in order in one scope, where the constant `DATA` is `data`. The policy admits only this very
    script and stylesheet, so `style` and `on…` attributes do nothing; images and fonts must be `data:` addresses.

    A page that is `served_by` a package also has that package's `assets`, and may call and frame its own server.
    """
    import jinja2

    asset = partial(_asset, served_by)
    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(asset),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    style = "\n".join(map(asset, (BASE_STYLE, *styles)))
    script = "\n".join(map(asset, ("base.js", *scripts)))
    policy = (
        f"default-src 'none'; img-src data:; font-src data:; style-src {_digest(style)}; "
        f"script-src {_digest(script)}; base-uri 'none'; form-action 'none'"
    )
    if served_by:
        policy += "; connect-src 'self'; frame-src 'self'"
    page = environment.get_template(template).render(style=style, script=script, policy=policy, data=data, **context)
    # A file's name need not be valid Unicode.
    return page.encode("utf-8", "replace")


def data_address(media_type: str, content: bytes) -> str:
    """Return `content` as a `data:` address."""
    return f"data:{media_type};base64,{base64.b64encode(content).decode()}"


def _asset(package: str | None, name: str) -> str:
    places = (files(owner) / "assets" / name for owner in (package, __package__) if owner)
    return next(place for place in places if place.is_file()).read_text(encoding="utf-8")


def _digest(source: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(source.encode()).digest()).decode()}'"
