"""Tags and filters that every template has."""

from collections.abc import Mapping, Sequence
from datetime import date, datetime
from decimal import Decimal
from html import escape
from typing import Any

from django import template
from django.urls import reverse
from django.utils import timezone
from django.utils.html import format_html
from django.utils.safestring import SafeString

register = template.Library()


@register.filter
def day(value: date | None) -> str:
    if isinstance(value, datetime):
        value = timezone.localdate(value)
    return f"{value.day} {value:%b %Y}" if value else ""


@register.filter
def moment(value: datetime | None) -> str:
    return f"{day(value)}, {timezone.localtime(value):%H:%M}" if value else ""


@register.filter
def metres(value: Decimal | None) -> str:
    """To the centimetre, as logs write it, unless millimetres were given."""
    return "" if value is None else f"{value:.3f}".removesuffix("0")


@register.filter
def length_in(length_m: Decimal | None, project: Any) -> str:
    return str(project.length(length_m))


@register.filter
def get(mapping: Any, key: str) -> Any:
    return (mapping or {}).get(key) or ""


@register.simple_tag
def badge(kind: str, label: str) -> SafeString:
    return format_html('<span class="badge {}">{}</span>', kind, label)


@register.simple_tag(takes_context=True)
def tab(context: template.RequestContext, name: str, label: str, *args: object, under: str = "") -> SafeString:
    """A link that is marked as current on its own page, and on those whose paths start as listed in `under`."""
    url, path = reverse(name, args=args), context.request.path
    is_current = path == url or path.startswith(tuple(under.split()))
    return format_html('<a href="{}"{}>{}</a>', url, SafeString(' aria-current="page"' if is_current else ""), label)


# These two run for every figure of a report, where a template's loop would be most of the page's time.
@register.simple_tag
def values(rows: Sequence[Mapping[str, Any]], in_two: bool = False) -> SafeString:
    """Results, aligned on the decimal point."""
    if in_two and (half := (len(rows) + 1) // 2) > 3:
        return SafeString(f'<div class="halves">{values(rows[:half])}{values(rows[half:])}</div>')
    lines = []
    for row in rows:
        text, note = escape(row["text"]), row["note"] and f" <small>{escape(row['note'])}</small>"
        whole, point, part = text.partition(".")
        number = f'<td class="whole">{whole}</td><td class="part">{point}{part}</td>'
        number += f'<td class="unit">{escape(row["unit"])}</td>'
        value = number if row["is_number"] else f'<td class="word" colspan="3">{text}</td>'
        lines.append(f'<tr><th scope="row">{escape(row["label"])}{note}</th>{value}</tr>')
    return SafeString(f'<table class="values"><tbody>{"".join(lines)}</tbody></table>')


@register.simple_tag
def figures(table: Mapping[str, Any]) -> SafeString:
    """A table of readings."""
    head = "".join(f'<th class="num">{escape(text)}</th>' for text in table["head"])
    rows = ("".join(f'<td class="num">{escape(text)}</td>' for text in row) for row in table["rows"])
    inside = f"<thead><tr>{head}</tr></thead><tbody>{''.join(f'<tr>{row}</tr>' for row in rows)}</tbody>"
    return SafeString(f'<div class="scroll"><table class="list dense">{inside}</table></div>')


@register.simple_tag
def options(pairs: Sequence[tuple[str, str]], chosen: str | None) -> SafeString:
    """Of a list that may run to thousands."""
    lines = []
    for value, text in pairs:
        selected = " selected" if value == chosen else ""
        lines.append(f'<option value="{escape(value)}"{selected}>{escape(text)}</option>')
    return SafeString("".join(lines))
