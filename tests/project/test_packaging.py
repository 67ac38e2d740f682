import os
import shutil
import subprocess
import sys
import zipfile

from tests.conftest import ROOT

FOLDERS = {"qcomp": "qcomp", "grammars": "qcomp/grammars", "backends": "qcomp/backends"}


def test_the_wheel_holds_every_file_and_runs_by_itself(tmp_path):
    source, site = tmp_path / "source", tmp_path / "site"
    for folder in FOLDERS:
        shutil.copytree(
            ROOT / folder, source / folder, ignore=shutil.ignore_patterns("__pycache__")
        )
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, source)
    wanted = {
        f"{home}/{path.relative_to(source / folder).as_posix()}"
        for folder, home in FOLDERS.items()
        for path in (source / folder).rglob("*")
        if path.is_file()
    }
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "-o", tmp_path, source]
    subprocess.run(build, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        assert wanted <= set(wheel.namelist())
        wheel.extractall(site)
    script = "import qcomp; print(qcomp.__file__, qcomp.run(qcomp.parse('qubit q; x q')).counts())"
    environment = os.environ | {"PYTHONPATH": str(site)}
    done = subprocess.run(
        [sys.executable, "-c", script], cwd=site, env=environment, capture_output=True, text=True
    )
    assert done.stdout == f"{site / 'qcomp' / '__init__.py'} {{1: 1000}}\n"
