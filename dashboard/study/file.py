"""The stored form of a study: versioned JSON. A file holds its case; the database, a digest."""

import json
import re
from typing import Any

from dashboard.study.model import Study
from engine import CaseError
from engine.formats import case_json
from engine.model.edits import apply_edits
from engine.model.errors import Problem
from engine.model.feeder import AnyCase

FORMAT = "gridlens-study"
VERSION = 1
_STORED_FIELDS = ("title", "scenarios", "baseline", "methods", "options")
_MARK = re.compile(rf'"format"\s*:\s*"{FORMAT}"'.encode())


def is_study(content: bytes) -> bool:
    """Whether a file claims to be one, even if it is damaged."""
    return bool(_MARK.search(content.replace(b"\0", b"")))  # UTF-16 pads with zeros


def file_stem(title: str) -> str:
    return re.sub(r"\W+", "-", title.lower()).strip("-") or "study"


def to_document(study: Study) -> dict[str, Any]:
    """Everything but the case."""
    data = study.to_data()
    return {"format": FORMAT, "version": VERSION, **{key: data[key] for key in _STORED_FIELDS}}


def from_document(document: Any, case_name: str) -> Study:
    case_json.check_version(document, FORMAT, VERSION, "study")
    if missing := [key for key in _STORED_FIELDS if key not in document]:
        raise CaseError(f"the study is damaged: it lacks {', '.join(missing)}")
    return Study.parse({"case": case_name, **{key: document[key] for key in _STORED_FIELDS}})


def write_study(study: Study, case: AnyCase) -> str:
    head = json.dumps(to_document(study), ensure_ascii=False, indent=1).removesuffix("\n}")
    return f'{head},\n "case": {case_json.write_json(case)}}}\n'


def read_study(content: bytes) -> tuple[Study, AnyCase]:
    """Raises CaseError unless the study, its case and every scenario's edits are all valid."""
    try:
        text = content.decode(json.detect_encoding(content))
    except UnicodeDecodeError:
        raise CaseError("this is not a GridLens study: it is not JSON text") from None
    document = case_json.parse_json(text)
    case_json.check_version(document, FORMAT, VERSION, "study")
    case = case_json.from_document(document.get("case"))
    study = from_document(document, case.name)
    for scenario in study.scenarios:
        try:
            apply_edits(case, scenario.edits)
        except CaseError as error:
            place = f"scenario “{scenario.name}”"
            raise CaseError(Problem(str(problem), place) for problem in error.problems) from None
    return study, case
