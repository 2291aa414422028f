"""Reports for programs: JSON, CSV and JUnit XML."""

import json
import re
from dataclasses import asdict
from fractions import Fraction
from typing import TYPE_CHECKING, Any
from xml.etree import ElementTree

from trusscheck.audit.results import CounterExample, Derived, Findings, Outcome, Result, Verdict
from trusscheck.notation.printing import as_python
from trusscheck.report import wording
from trusscheck.study.accuracy import Accuracy
from trusscheck.study.curves import Comparison
from trusscheck.study.derivation import Derivation
from trusscheck.study.solution import Solution

if TYPE_CHECKING:
    import pandas

FORMAT = 1
COLUMNS = [
    "file",
    "id",
    "verdict",
    "expect",
    "kind",
    "source",
    "where",
    "model",
    "layout",
    "printed",
    "strength",
    "exact_check",
    "fem_check",
    "reason",
    "edit",
    "counter_example",
    "right",
    "correction_verdict",
    "doubt",
    "our_copy",
]


def dumps(data: object) -> str:
    return json.dumps(data, indent=2, allow_nan=False) + "\n"


def audit_json(findings: Findings) -> dict[str, Any]:
    return {
        "format": FORMAT,
        "seed": findings.options.seed,
        "examples": findings.options.examples,
        "counts": {str(verdict): count for verdict, count in findings.counts.items()},
        "claims": [_claim(result) for result in findings.results],
        "derived": [_derived(derived) for derived in findings.derived],
        "comparisons": [comparison_json(comparison) for comparison in findings.comparisons],
        "errors": [{"file": e.file, "entry": e.entry, "message": str(e)} for e in findings.errors],
    }


def solution_json(solution: Solution) -> dict[str, Any]:
    finite = solution.value is not None and abs(solution.value) != float("inf")
    data = {
        "exact": solution.exact,
        "value": solution.value if finite else None,
        "digits": solution.digits,
    }
    return data | ({"frequencies": asdict(solution.frequencies)} if solution.frequencies else {})


def derivation_json(derived: Derivation) -> dict[str, Any]:
    shown, motion = derived.presentation, derived.motion
    return {
        "formula": derived.formula,
        "indices": derived.indices,
        "if": derived.valid.condition,
        "exceptions": {counts: as_python(value) for counts, value in derived.exceptions.items()},
        "form": as_python(shown.formula),
        "let": {name: as_python(x) for name, x in {**shown.coefficients, **shown.lengths}.items()},
        "latex": derived.latex,
        "evidence": derived.evidence,
        "recurrences": {
            name: list(map(asdict, found)) for name, found in derived.recurrences.items()
        },
        "mechanisms": derived.mechanisms and derived.mechanisms.condition,
        "velocity_field": motion
        and {
            "counts": motion.counts,
            "velocities": {j: list(map(as_python, v)) for j, v in motion.velocities.items()},
        },
        "frequencies": [{"counts": counts, **asdict(row)} for counts, row in derived.frequencies],
    }


def comparison_json(comparison: Comparison) -> dict[str, Any]:
    return {
        "title": comparison.title,
        "curves": [
            {
                "label": curve.label,
                "index": curve.index,
                "counts": list(curve.values),
                "values": list(curve.values.values()),
                "best": curve.best,
                "asymptote": curve.asymptote,
            }
            for curve in comparison.curves
        ],
        "crossings": [
            {"curve": first, "passes": second, "at": count}
            for first, second, count in comparison.crossings()
        ],
    }


def accuracy_json(accuracy: Accuracy) -> dict[str, Any]:
    solvers = [
        {
            **asdict(solver),
            "digits": [
                {"n": n, "slenderness": s, "digits": d} for (n, s), d in solver.digits.items()
            ],
        }
        for solver in accuracy.solvers
    ]
    return {"format": FORMAT, "truss": accuracy.title, "solvers": solvers}


def dataframe(findings: Findings) -> "pandas.DataFrame":
    import pandas

    return pandas.DataFrame(map(_row, findings.results), columns=COLUMNS)


def audit_csv(findings: Findings) -> str:
    return csv_text(dataframe(findings))


def csv_text(table: "pandas.DataFrame") -> str:
    safe = table.rename(columns=_inert).map(_inert)
    return str(safe.to_csv(index=False, lineterminator="\n"))


def junit_xml(findings: Findings) -> str:
    suite = ElementTree.Element("testsuite", name="trusscheck")

    def add(file: str, name: str, tag: str | None, message: str, text: str) -> None:
        file, name, message, text = map(wording.visible, (file, name, message, text))
        case = ElementTree.SubElement(suite, "testcase", classname=file, name=name)
        if tag:
            ElementTree.SubElement(case, tag, message=message).text = text
        elif text:
            ElementTree.SubElement(case, "system-out").text = text

    for result in findings.results:
        text = "" if result.ok and result.verdict is Verdict.MATCH else wording.letter(result)
        message = f"{result.verdict}: {wording.headline(result)}"
        add(result.file, result.id, None if result.ok else "failure", message, text)
    for lost in findings.derived:
        if lost.derivation is None:
            add(lost.entry.file, lost.entry.id, "failure", "not derived", lost.reason)
    for error in findings.errors:
        add(error.file, error.entry or "file", "error", error.cause, str(error))
    suite.set("tests", str(len(suite)))
    for tag in ("failure", "error"):
        suite.set(f"{tag}s", str(len(suite.findall(f"*/{tag}"))))
    root = ElementTree.Element("testsuites")
    root.append(suite)
    ElementTree.indent(root)
    return ElementTree.tostring(root, encoding="unicode", xml_declaration=True) + "\n"


def _inert(cell: object) -> object:
    """A spreadsheet runs a cell that begins like a formula; a leading quote keeps it text."""
    if not isinstance(cell, str):
        return cell
    cell = wording.visible(cell)
    return f"'{cell}" if re.match(r"\s*[=+\-@＝＋－＠]|[\t\n]", cell) else cell


def _row(result: Result) -> dict[str, str]:
    claim = result.claim
    return {
        "file": result.file,
        "id": result.id,
        "verdict": str(result.verdict),
        "expect": claim.table.expect or "",
        "kind": claim.kind,
        "source": claim.source.citation,
        "where": claim.table.where,
        "model": claim.table.model,
        "layout": claim.series.family.layout,
        "printed": "; ".join(wording.statement_lines(claim)),
        "strength": str(result.strength or ""),
        "exact_check": result.coverage,
        "fem_check": result.fem.text if result.fem else "",
        "reason": result.reason,
        "edit": str(result.edit or ""),
        "counter_example": str(result.counter_example or ""),
        "right": result.right or "",
        "correction_verdict": str(result.correction.verdict) if result.correction else "",
        "doubt": claim.table.doubt,
        "our_copy": claim.source.our_copy,
    }


def _claim(result: Result) -> dict[str, Any]:
    claim = result.claim
    main = claim.formulas.get(claim.kind)
    return {
        "file": result.file,
        "id": result.id,
        **_outcome(result),
        "ok": result.ok,
        "expect": claim.table.expect,
        "kind": claim.kind,
        "source": claim.source.citation,
        "where": claim.table.where,
        "model": claim.table.model,
        "layout": claim.series.family.layout,
        "doubt": claim.table.doubt,
        "our_copy": claim.source.our_copy,
        "note": claim.table.note,
        "printed": main and main.python,
        "read_as": wording.statement_lines(claim),
        "correction": result.correction and _outcome(result.correction),
    }


def _outcome(outcome: Outcome) -> dict[str, Any]:
    edit = outcome.edit
    return {
        "verdict": str(outcome.verdict),
        "reason": outcome.reason,
        "strength": outcome.strength,
        "exact_check": outcome.coverage,
        "fem_check": outcome.fem and {k: _finite(v) for k, v in asdict(outcome.fem).items()},
        "counter_example": outcome.counter_example and _example(outcome.counter_example),
        "faults": outcome.faults,
        "edit": edit
        and {"entry": edit.entry, "before": edit.before, "after": edit.after, "text": edit.text},
        "right": outcome.right,
        "derived": outcome.derived and outcome.derived.formula,
    }


def _example(example: CounterExample) -> dict[str, Any]:
    values = {key: _number(getattr(example, key)) for key in ("printed", "exact", "fem")}
    return {"counts": example.counts, "sizes": example.sizes, **values, "text": str(example)}


def _number(text: str | None) -> Any:
    try:
        return _finite(float(Fraction(text or "")))
    except (ValueError, OverflowError):
        return None


def _finite(value: Any) -> Any:
    return None if value == float("inf") else value


def _derived(derived: Derived) -> dict[str, Any]:
    found = derivation_json(derived.derivation) if derived.derivation else {"formula": None}
    return {"file": derived.entry.file, "id": derived.entry.id, **found, "reason": derived.reason}
