"""A time zone as plain data: the library that it came from, and its name or its offset."""

import datetime
import re
from contextlib import suppress
from typing import Any
from zoneinfo import ZoneInfo

import pandas as pd
from dateutil import tz  # type: ignore[import-untyped]

# A name, or an offset in seconds with the label that it was given.
Zone = tuple[str, str] | tuple[str, float, str | None]

# dateutil tells a zone's file in public only by its repr.
_FILE_IN_REPR = re.compile(r"""\w+\(['"](?P<path>.*)['"]\)""")


def save_zone(zone: Any) -> Zone:
    library = type(zone).__module__.partition(".")[0]
    if isinstance(zone, tz.tzlocal):
        return "dateutil", "local"
    if isinstance(zone, tz.tzutc):
        return "dateutil", "utc"
    if isinstance(zone, tz.tzfile) and (file := _FILE_IN_REPR.fullmatch(repr(zone))):
        return "dateutil", name_of_file(file["path"])
    if name := getattr(zone, "key", None) or getattr(zone, "zone", None):
        return library, name
    offset = zone.utcoffset(None)
    if offset is None:  # A zone read from an open file has no name to be found by again.
        return "datetime", 0, None
    label = zone.tzname(None)
    is_default = label == datetime.timezone(offset).tzname(None) and library == "datetime"
    return library, offset.total_seconds(), None if is_default else label


def name_of_file(path: str) -> str:
    """Return "Europe/Oslo" for "/usr/share/zoneinfo/Europe/Oslo", to be found on any machine."""
    return re.sub(r".*zoneinfo[^/]*/", "", re.sub(r"\\+", "/", path))


def load_zone(saved: Zone) -> Any:
    """Return the zone as it was, or else one that gives the same instants."""
    if saved[0] == "pytz":
        with suppress(ImportError):
            import pytz  # type: ignore[import-untyped]

            name = saved[1]
            return (
                pytz.timezone(name) if isinstance(name, str) else pytz.FixedOffset(int(name / 60))
            )
    match saved:
        case "dateutil", "local":
            return tz.tzlocal()
        case "dateutil", "utc":
            return tz.UTC
        case "dateutil", str(name):
            with suppress(AttributeError):  # pandas 2 cannot read the zones of dateutil 4.
                if zone := pd.date_range("2000", periods=1, tz=tz.gettz(name)).tz:
                    return zone
            return load_zone(("zoneinfo", name))
        case "dateutil", seconds, label:
            return tz.tzoffset(label, seconds)
        case _, str(name):
            with suppress(KeyError, ValueError):
                return ZoneInfo(name)
        case _, seconds, label:
            offset = datetime.timedelta(seconds=seconds)
            return datetime.timezone(offset) if label is None else datetime.timezone(offset, label)
    return datetime.UTC
