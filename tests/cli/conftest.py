from typing import NamedTuple

import pytest

from obspy_caloi.cli import main


class Result(NamedTuple):
    code: int
    out: str
    err: str


@pytest.fixture
def run(capsys, monkeypatch, tmp_path):
    """Runs a command in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def command(*arguments):
        try:
            code = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            code = stop.code
        return Result(code, *capsys.readouterr())

    return command


@pytest.fixture
def archive(examples, tmp_path):
    """Writes a bulletin of Lake Constance under many labels, and gives a command's inputs."""

    def write(count, more=""):
        folder = examples / "lake_constance_1935"
        header, *rows = (folder / "bulletin.csv").read_text("utf-8").splitlines()
        lines = [f"e{n},{row.partition(',')[2]}" for n in range(count) for row in rows]
        (tmp_path / "archive.csv").write_text("\n".join([header, *lines, more]), "utf-8")
        return [tmp_path / "archive.csv", "--stations", folder / "stations.csv"]

    return write
