"""`trusscheck list`."""

import json
import textwrap
from dataclasses import asdict

from trusscheck.files.catalog import catalog


def show_catalog(*, as_json: bool) -> int:
    found = catalog()
    if as_json:
        print(json.dumps({"format": 1, **asdict(found)}, indent=2))
        return 0
    print("Families\n")
    width = max(len(family.name) for family in found.families)
    for family in found.families:
        parts = {key: getattr(family, key) for key in ("counts", "symbols", "loads", "measures")}
        details = "; ".join(f"{key} {', '.join(names)}" for key, names in parts.items() if names)
        print(f"  {family.name:<{width}}  {family.title} ({family.layout})")
        print(_wrapped(details, width + 4))
    print("\nSources and their claims\n")
    for source in found.sources:
        print(f"  {source.file}\n{_wrapped(source.citation, 4)}")
        print(_wrapped(", ".join(source.claims) or "(derived formulas only)", 6))
    return 0


def _wrapped(text: str, indent: int) -> str:
    return textwrap.indent(textwrap.fill(text, 100 - indent, break_on_hyphens=False), " " * indent)
