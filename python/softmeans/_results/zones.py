"""A time zone as text, for saved models."""

from __future__ import annotations

import datetime
import re
from typing import Any


def zone_to_text(zone: Any) -> str:
    if isinstance(zone, datetime.timezone) and zone is not datetime.timezone.utc:
        # Its text would be its name, which may be any word, or that of another zone.
        return f"timezone({zone.tzname(None)!r}, {zone.utcoffset(None).total_seconds():.0f})"
    return str(zone)


def zone_from_text(text: str) -> Any:
    """The zone, or UTC if it is not known here: the instants are right in either."""
    import pandas as pd
    from dateutil import tz

    if parts := re.fullmatch(r"(timezone|tzoffset)\((?:None|['\"](.*)['\"]), (-?\d+)\)", text):
        offset = datetime.timedelta(seconds=int(parts[3]))
        return (
            tz.tzoffset(parts[2], offset)
            if parts[1] == "tzoffset"
            else datetime.timezone(offset, parts[2])
        )
    if parts := re.fullmatch(r"pytz\.FixedOffset\((-?\d+)\)", text):
        return datetime.timezone(datetime.timedelta(minutes=int(parts[1])))
    with_slashes = re.sub(r"\\+", "/", text)
    if parts := re.fullmatch(r"tzfile\(.(?:.*zoneinfo[^/]*/)?(\w[\w+/-]*).\)", with_slashes):
        # By its name, since the file is elsewhere on another machine.
        return tz.gettz(parts[1]) or datetime.timezone.utc
    if text in ("tzutc()", "tzlocal()"):
        return tz.tzutc() if text == "tzutc()" else tz.tzlocal()
    try:
        return pd.DatetimeTZDtype(tz=text).tz
    except (KeyError, ValueError, TypeError, OSError):
        return datetime.timezone.utc
