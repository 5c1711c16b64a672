"""A draft on the laboratory's letterhead, with its number, signatures and attached data."""

import io
import json
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date

from PIL import Image as Pillow

from accounts.models import Image, Laboratory, User
from accounts.templatetags.pages import day
from reports import typeset
from reports.contents import PARTS, Contents
from reports.documents import annex, blocks, facts, fitting, pages
from reports.documents.blocks import Block
from reports.documents.draft import Draft
from reports.models import Certificate
from soilcalc.charts.plot import shorten
from soilcalc.errors import Json

SNAPSHOT_FORMAT = 1
MOST_CHANGES_PRINTED = 40
LONGEST_CHANGE = 400
CLOSING = (
    "The results relate only to the {} as received, or to the places tested. Results are calculated to the methods "
    "named. This document may be reproduced only in full, unless the laboratory agrees otherwise in writing."
)
Change = tuple[str, str, str]


def letterhead(laboratory: Laboratory, title: str, number: str, on: date, *, names_accreditation: bool = True) -> Json:
    lines = [", ".join(laboratory.address.splitlines()), laboratory.contact]
    if laboratory.accreditation_number and names_accreditation:
        lines[-1] = " · ".join(filter(None, [lines[-1], f"Accreditation no. {laboratory.accreditation_number}"]))
    if laboratory.is_demo:
        lines.append("Demonstration: this laboratory and all its data are invented.")
    width, height = Pillow.open(io.BytesIO(laboratory.logo.content)).size if laboratory.logo else (1, 1)
    return {
        "laboratory": {
            "name": laboratory.name,
            "heading": fitting.breakable(laboratory.name, 230, 12),
            "lines": [fitting.breakable(line, 230, pages.TEXT_SIZE) for line in lines if line],
            "logo": typeset.picture(laboratory.logo),
            "logo_width_mm": min(17 * width / height, 45),
        },
        "title": title,
        "number": number,
        "date": {"year": on.year, "month": on.month, "day": on.day},
        "issue_line": f"Issued {day(on)}",
        "subject": "",
        "about": "",
        "paper": laboratory.paper,
        "format": "",
        "ulr": "",
        "watermark": None,
        "accreditation": None,
        "check": None,
    }


def signature(role: str, name: str, line: str = "", user: User | None = None, stamp: Image | None = None) -> Json:
    images = filter(None, [user.signature if user else None, stamp])
    pictures = [typeset.picture(image) for image in images]
    return {"role": role, "name": pages.narrow(name, 10), "line": pages.narrow(line), "pictures": pictures}


def changes_between(old: Mapping[str, str], new: Mapping[str, str]) -> list[Change]:
    return [(name, old.get(name, ""), new.get(name, "")) for name in {**new, **old} if old.get(name) != new.get(name)]


def stated(draft: Draft, remarks: str) -> dict[str, str]:
    return draft.statements | ({"Remarks": remarks} if remarks else {})


def changes_since(old: Certificate, draft: Draft, remarks: str) -> list[Change]:
    """Of fact, so that a new release's wording is not listed."""
    issued, now, chosen = old.facts.issued, draft.facts, old.chosen
    if draft.work and draft.kind == Certificate.Kind.PROJECT and chosen.layout != draft.contents.layout:
        as_then = replace(draft.contents, layout=chosen.layout, systems=chosen.systems)
        now = facts.facts_of(replace(draft.work, contents=as_then))
    changes = facts.describe(facts.differing(issued, now), issued, now)
    return changes + changes_between(_written(chosen, old.remarks), _written(draft.contents, remarks))


def _written(contents: Contents, remarks: str) -> dict[str, str]:
    return {
        "Remarks": remarks,
        "Introduction": contents.introduction,
        "Discussion": contents.discussion,
        "Not reported here": "; ".join(contents.left_off_titles),
        "Parts left out": "; ".join(title for part, title in PARTS.items() if part not in contents.parts),
    }


def snapshot_of(certificate: Certificate) -> Json:
    return dict(json.loads(certificate.file.snapshot))


def _amendment(certificate: Certificate, changes: Sequence[Change], laboratory: Laboratory) -> list[Block]:
    if (old := certificate.replaces) is None:
        return []
    issued = day(old.issued_at.astimezone(laboratory.zone).date())
    lines = [
        f"This revision replaces {old.number} of {issued}, which is no longer valid.",
        f"Reason: {certificate.reason}",
    ]
    if len(changes) > MOST_CHANGES_PRINTED:
        lines.append(f"The first {MOST_CHANGES_PRINTED} of {len(changes)} changes follow; the attached data lists all.")
    rows = [(name, _in_brief(before), _in_brief(after)) for name, before, after in changes[:MOST_CHANGES_PRINTED]]
    if not rows:
        return blocks.notes("Amendment", [*lines, "No result or statement has changed."])
    return [*blocks.notes("Amendment", lines), blocks.table("", ["What changed", "Was", "Is now"], rows, "www")]


def _in_brief(text: str) -> str:
    """The attached data has it whole."""
    return shorten(" ".join(text.split()), LONGEST_CHANGE) or "(not given)"


def print_certificate(
    certificate: Certificate, draft: Draft, laboratory: Laboratory, check_url: str | None
) -> tuple[bytes, str]:
    """The unsealed PDF and its attached JSON. Without a check address it is a preview, and says so."""
    old = certificate.replaces
    changes = changes_since(old, draft, certificate.remarks) if old else []
    document = _heading(certificate, draft.is_accredited(laboratory), laboratory, check_url)
    issuer = certificate.issued_by
    testers = dict.fromkeys(name for test in draft.tests for name in test.testers or [test.other_laboratory])
    opening = 1 + [block["kind"] for block in draft.blocks].index("facts")
    project = f"{draft.project.code}, {draft.project.name}"
    is_report = draft.kind == Certificate.Kind.PROJECT
    document |= {"subject": project} if is_report else {"subject": draft.subject, "about": project}
    document["blocks"] = [
        *draft.blocks[:opening],
        *_amendment(certificate, changes, laboratory),
        *draft.blocks[opening:],
        *blocks.notes("Remarks", certificate.remarks.splitlines(), keeps_repeats=True),
    ]
    if draft.contents.has_annex:
        document["annex"] = annex.compose(draft.tests)
    signed = (issuer, laboratory.stamp) if check_url else ()
    document["signatures"] = [
        signature("Tested by", ", ".join(testers)),
        signature("Authorised by", issuer.name, issuer.designation, *signed),
    ]
    document["closing"] = CLOSING.format("sample" if len(draft.rows) == 1 else "samples")
    attachment = json.dumps(_snapshot(certificate, draft, changes, laboratory), ensure_ascii=False)
    return typeset.archival_pdf(document, attachment), attachment


def _heading(certificate: Certificate, accredited: bool, laboratory: Laboratory, check_url: str | None) -> Json:
    document = letterhead(
        laboratory,
        certificate.get_kind_display(),
        certificate.number,
        certificate.issued_at.astimezone(laboratory.zone).date(),
        names_accreditation=accredited or not laboratory.accredited_methods,
    )
    document["format"] = laboratory.format_numbers.get(certificate.kind, "")
    if certificate.ulr:
        document |= {"ulr": certificate.ulr, "issue_line": f"ULR {certificate.ulr} · {document['issue_line']}"}
    if accredited:
        qr = laboratory.accreditation_url and typeset.qr_code(laboratory.accreditation_url)
        document["accreditation"] = list(filter(None, [typeset.picture(laboratory.accreditation_mark), qr])) or None
    if check_url:
        document["check"] = {"url": check_url, "qr": typeset.qr_code(check_url)}
    else:
        document |= {"watermark": "PREVIEW", "issue_line": "Not issued, and not valid"}
    return document


def _snapshot(certificate: Certificate, draft: Draft, changes: Sequence[Change], laboratory: Laboratory) -> Json:
    details = ("kind", "number", "revision", "ulr", "verdict", "reason", "remarks")
    return {
        "format": SNAPSHOT_FORMAT,
        **{name: getattr(certificate, name) for name in details},
        "issued_at": certificate.issued_at.isoformat(),
        "issued_by": certificate.issued_by.name,
        "laboratory": laboratory.name,
        "project": {"code": draft.project.code, "name": draft.project.name, "client": certificate.client.name},
        "replaces": certificate.replaces.number if certificate.replaces else None,
        "changes": changes,
        "headline": draft.headline,
        "statements": stated(draft, certificate.remarks),
        "samples": draft.as_data(),
        "left_off": draft.contents.left_off_titles,
        **draft.attached,
    }
