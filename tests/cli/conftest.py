import json

import pytest

from texstudio.__main__ import main


@pytest.fixture
def run(tmp_path, monkeypatch, capsysbinary):
    monkeypatch.chdir(tmp_path)

    def run(*arguments, code=0):
        assert main(arguments) == code
        out, err = capsysbinary.readouterr()
        run.errors = err.decode()
        return [json.loads(line) for line in out.splitlines()] if "--json" in arguments else out

    return run
