"""HTML that is built from elements, so that every string is text unless it is marked as markup."""

from html import escape

from pcg_desktop.common.palette import icon_svg

_VOID = ("img", "input", "link", "meta")


class Markup(str):
    """HTML that needs no escaping."""


def element(tag: str, /, *content: str, **attributes: object) -> Markup:
    """An attribute's name has _ for -, and `css` gives the class. One that is None is left out."""
    opening = tag
    for name, value in attributes.items():
        if value is not None:
            opening += f' {_attribute_name(name)}="{escape(str(value))}"'
    if tag in _VOID:
        return Markup(f"<{opening}>")
    return Markup(f"<{opening}>{joined(*content)}</{tag}>")


def joined(*content: str) -> Markup:
    """The pieces one after another, with any that is not Markup escaped."""
    return Markup("".join(map(_escaped, content)))


def icon(name: str) -> Markup:
    """One of the palette's icons, in the colour of the text around it."""
    return Markup(icon_svg(name, "currentColor").replace("<svg", '<svg class="icon" aria-hidden="true"'))


def paragraph(text: str, css: str | None = None) -> Markup:
    """Without text, nothing."""
    if not text:
        return Markup()
    return element("p", text, css=css, dir="auto")


def _attribute_name(keyword: str) -> str:
    if keyword == "css":
        return "class"
    return keyword.replace("_", "-")


def _escaped(piece: str) -> str:
    if isinstance(piece, Markup):
        return piece
    return escape(piece)
