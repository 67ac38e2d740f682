import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent


@pytest.fixture(scope="session", autouse=True)
def no_real_aws(tmp_path_factory):
    """Whatever a test does, the SDK can reach only a closed port on this machine."""
    folder = tmp_path_factory.mktemp("home")
    (folder / "empty").touch()
    with pytest.MonkeyPatch.context() as patch:
        for name in [name for name in os.environ if name.startswith(("AWS_", "BRAKET_", "AMZN_"))]:
            patch.delenv(name)
        for name, value in {
            "AWS_ENDPOINT_URL": "http://127.0.0.1:9",
            "AWS_ACCESS_KEY_ID": "dummy-key-id",
            "AWS_SECRET_ACCESS_KEY": "dummy-secret",
            "AWS_EC2_METADATA_DISABLED": "true",
            "AWS_CONFIG_FILE": folder / "empty",
            "AWS_SHARED_CREDENTIALS_FILE": folder / "empty",
            "NO_PROXY": "127.0.0.1",
            "no_proxy": "127.0.0.1",
        }.items():
            patch.setenv(name, str(value))
        yield


@pytest.fixture
def samples():
    return ROOT / "samples"


@pytest.fixture
def cli(tmp_path, monkeypatch):
    """Runs `qcomp` in this process, in an empty folder, and checks its exit status."""
    from typer.testing import CliRunner

    from qcomp.cli.main import app

    monkeypatch.chdir(tmp_path)

    def invoke(*arguments, status=0, stdin=None):
        done = CliRunner().invoke(app, list(map(str, arguments)), stdin, catch_exceptions=False)
        assert done.exit_code == status, done.output
        return done

    return invoke


@pytest.fixture
def process(tmp_path):
    """Runs `qcomp` as a process of its own."""

    def run(*arguments, flags=(), **environment):
        command = [sys.executable, *flags, "-m", "qcomp", *map(str, arguments)]
        return subprocess.run(
            command,
            cwd=tmp_path,
            env=os.environ | environment,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=600,
        )

    return run
