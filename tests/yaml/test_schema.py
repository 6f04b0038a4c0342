"""The JSON Schema says what the reader does."""

import copy
import json
import re

import pytest
import yaml
from conftest import PROGRAM, ROOT, STUDIES, run
from jsonschema import Draft7Validator

SCHEMA = json.loads((ROOT / "yaml" / "study.schema.json").read_text())
VALIDATOR = Draft7Validator(SCHEMA)
FILES = [*sorted(STUDIES.glob("*.yaml")), ROOT / "tests/fuzz/seeds/study.terms.yaml"]


def nodes_of(value):
    if isinstance(value, (dict, list)):
        yield value
        for item in value.values() if isinstance(value, dict) else value:
            yield from nodes_of(item)


def test_the_schema_is_one():
    Draft7Validator.check_schema(SCHEMA)


@pytest.mark.parametrize("file", FILES, ids=lambda path: path.stem)
def test_studies_are_valid(file):
    VALIDATOR.validate(yaml.safe_load(file.read_text()))


def test_both_know_the_same_keys(tmp_path):
    """An unknown key in any map is invalid, and the reader then lists the keys that it knows."""
    known = set()
    optional = {"optimizer": {}, "objective": {}, "solver": {"linear": {}}, "samples": 4}
    for file in STUDIES.glob("*.yaml"):
        whole = {**yaml.safe_load(file.read_text()), **optional}
        if file.stem.startswith(("heat", "oscillator_")) and file.stem != "oscillator_design":
            continue
        for number in range(len(list(nodes_of(whole)))):
            study = copy.deepcopy(whole)
            node = list(nodes_of(study))[number]
            named = (study["parameters"], study["model"].get("equilibrium"))
            if isinstance(node, list) or any(node is other for other in named):
                continue
            node["unheard_of"] = 1
            assert not VALIDATOR.is_valid(study)
            (tmp_path / "study.yaml").write_text(yaml.safe_dump(study, sort_keys=False))
            message = run(PROGRAM, "check", tmp_path / "study.yaml").stderr
            known |= set(re.search(r"\(known: (.*)\)", message)[1].split(", "))
    maps = [node for node in nodes_of(SCHEMA) if isinstance(node, dict) and "type" in node]
    described = {key for node in maps for key in node.get("properties", [])}
    assert known == described - {"nearest", "real", "imag"}
