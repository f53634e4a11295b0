"""The case that a result folder holds, as plain text values."""

from __future__ import annotations

from typing import Any


def member(section: Any, *keys: str) -> Any:
    """The value under a path of keys, which ignore letter case; None where there is none."""
    for key in keys:
        entries = section.items() if isinstance(section, dict) else ()
        section = next((value for name, value in entries if name.lower() == key), None)
    return section


def named(section: Any, *keys: str) -> dict[str, Any]:
    """The entries of a section of the user's own names."""
    found = member(section, *keys)
    return found if isinstance(found, dict) else {}
