import re
import subprocess
import sys

import yaml
from openapi_spec_validator import validate

from api.app import create_app
from api.openapi import openapi_text
from services.jobs.settings import Settings
from tests.support.data import ROOT


def test_openapi_yaml_is_current_and_valid():
    assert (ROOT / "openapi.yaml").read_text() == openapi_text(), "run `make openapi`"
    validate(yaml.safe_load(openapi_text()))


def test_openapi_yaml_has_every_route(tmp_path):
    rules = create_app(Settings(), f"unix://{tmp_path}/unused.sock").url_map.iter_rules()
    served = {
        (re.sub(r"<\w+>", "{}", rule.rule), method.lower())
        for rule in rules
        for method in rule.methods - {"HEAD", "OPTIONS"}
        if not rule.endpoint.startswith("pages.") and rule.rule != "/openapi.yaml"
    }
    paths = yaml.safe_load(openapi_text())["paths"]
    assert served == {(re.sub(r"{\w+}", "{}", path), method) for path, methods in paths.items() for method in methods}


def test_the_api_loads_no_solver():
    program = "import sys, api.serving, api.openapi; api.openapi.openapi_text(); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True).stdout.split()
    assert "flask" in loaded
    assert not {"ortools", "fpylll", "numba"} & set(loaded)
