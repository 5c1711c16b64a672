"""The process that rehearses or stores one long import. Its order comes as JSON; it answers in JSON lines."""

import base64
import json
import sys
from contextlib import suppress
from typing import Any

import django
from django.conf import settings


def _say(**said: Any) -> None:
    print(json.dumps(said), flush=True)


def main() -> int:
    request = json.load(sys.stdin.buffer)
    settings.DATABASES["default"]["NAME"] = request["database"]
    django.setup()
    from django.utils import timezone

    from accounts.models import Laboratory, User
    from exchange import taking_in
    from exchange.report import Options, Pace
    from exchange.turns import TakenOver, Turns

    by = User.objects.get(pk=request["by"]) if request["by"] else None
    content = base64.b64decode(request["content"])
    order = taking_in.Order(content, request["filename"], request["code"], by, Options(**request["options"]))
    runner = request.get("runner")
    last_pct = -1

    def progress(share: float) -> None:
        nonlocal last_pct
        if int(100 * share) != last_pct:
            last_pct = int(100 * share)
            # Where the server has gone, a rehearsal ends here, and a real import goes on to its end.
            with suppress(*([OSError] if runner else [])):
                _say(share=share)

    try:
        with timezone.override(Laboratory.current().zone):
            pace = Turns(runner) if runner else Pace()
            file = taking_in.read(order)
            _say(
                report=taking_in.take_in(
                    order, file, dry_run=request.get("dry_run", False), progress=progress, pace=pace
                )
            )
    except (TakenOver, BrokenPipeError):
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
