"""Holds the project's schemas to an independent validator: python validate.py PROJECT."""

import json
import sys
import tomllib
from pathlib import Path

from jsonschema import Draft7Validator

project = Path(sys.argv[1])
validators = {}
for path in project.glob("docs/settings/*.schema.json"):
    schema = json.loads(path.read_text())
    Draft7Validator.check_schema(schema)
    validators[path.name.split(".")[0]] = Draft7Validator(schema)

files = set()
for path in project.glob("cases/*/case.toml"):
    case = tomllib.loads(path.read_text())
    validators["case"].validate(case)
    files.add(path)
    for participant in case["participants"].values():
        if "solver" in participant:
            pattern = participant["settings"].split("${")[0].removesuffix(".toml") + "*.toml"
            for settings in path.parent.glob(pattern):
                validators[participant["solver"]].validate(tomllib.loads(settings.read_text()))
                files.add(settings)
assert files == set(project.glob("cases/*/*.toml"))

GAS = "domain = { min = [0], max = [1] }\ninitial = {}\n"
STEEL = "[materials.steel]\ndensity = 1\npoisson = 0.3\n"
for name, text, is_valid in [
    ("case", "participants = {}\ntime.window = 'auto'\nscheme.kind = '${kind}'", True),
    ("case", "participants = {}\nscheme.kind = 'strnog'", False),
    ("case", "participants = {}\ntime.end = -1", False),
    ("case", "participants = {}\nformat = 2", False),
    ("case", "title = 'nobody'", False),
    ("fluid", GAS + "boundaries = { x_min = 'outflow', x_max.kind = 'wall' }", True),
    ("fluid", GAS + "boundaries.x_min = 'open'", False),
    ("fluid", GAS + "walls.a.shape.sphere = { center = [0], radius = 1 }", False),
    ("structure", STEEL + "young = { file = 'e.csv', columns = ['T', 3] }", True),
    ("structure", STEEL + "young = [[1, 2, 3]]", False),
    ("heat", "materials.a.conductivity = { xx = 1, yy = 'k.csv', zz = [[1, 2]] }", True),
    ("heat", "materials.a.conductivity = { xx = 1 }", False),
    ("pipe", "fluid = 'water'\nnodes.a.outflow = [[0, 1]]", True),
    ("pipe", "nodes.a.outflow = true", False),
]:
    assert validators[name].is_valid(tomllib.loads(text)) == is_valid, text
