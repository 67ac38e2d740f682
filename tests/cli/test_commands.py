import json
import subprocess
import sys

import pytest

import qcomp

BAD = "qubit[2] q\nhadamard q\n"


def test_compile_writes_text_and_report(cli, samples, tmp_path):
    done = cli(
        "compile",
        samples / "bell.qprog",
        "--target",
        "line:2",
        "-o",
        "o.qasm",
        "--report",
        "r.json",
        "--verify",
        "--explain",
    )
    report = json.loads((tmp_path / "r.json").read_text())
    assert (report["qubits"], report["two_qubit_gates"], report["gates"]["cz"]) == (2, 1, 1)
    assert not done.stdout and "equivalent" in done.stderr and "seconds" in done.stderr
    assert (tmp_path / "o.qasm").read_text().count("cz $") == 1


@pytest.mark.parametrize(
    "arguments",
    [
        ("bad.qprog", "-o", "old.qasm"),
        ("good.qprog", "-o", "old.qasm", "--target", "line:1"),
        ("good.qprog", "-o", "old.qasm", "--report", "nowhere/r.json"),
        ("good.qprog", "-o", "old.qasm", "--report", "old.qasm"),
        ("good.qprog", "-o", "good.qprog"),
        ("good.qprog", "-o", "."),
    ],
)
def test_a_failure_changes_no_file(cli, tmp_path, arguments):
    files = {"bad.qprog": BAD, "good.qprog": "qubit[2] q", "old.qasm": "precious"}
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    assert "error" in cli("compile", *arguments, status=1).stderr
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == files


@pytest.mark.parametrize(
    "arguments",
    [
        ("compile",),
        ("run", "-", "-D", "N"),
        ("compile", "-", "-O4"),
        ("run", "-", "--exact", "--shots", 5),
    ],
)
def test_wrong_usage_is_status_2(cli, arguments):
    assert "Usage" in cli(*arguments, stdin="qubit q", status=2).stderr


def test_run_json_with_a_define(cli):
    done = cli(
        "run", "-", "--exact", "--json", "-D", "k=2**2+1", stdin="const k = 1\nqubit[3] q\nq ^= k"
    )
    outcome = {"values": {"q": 5}, "count": None, "probability": 1.0}
    assert json.loads(done.stdout) == {"shots": None, "outcomes": [outcome]}


def test_run_shows_state_and_bloch_vector(cli):
    source = "qubit[2] a\nqubit b\nx a[1]\nh b\nsdg b"
    lines = cli("run", "-", "--state", stdin=source).stdout.splitlines()
    assert lines[2].split()[:4] == ["+0.000000", "-0.707107i", "|a=2,", "b=1⟩"]
    assert json.loads(cli("run", "-", "--bloch", "b", "--json", stdin=source).stdout) == {
        "bloch": [0, -1, 0]
    }


def test_an_unbound_input_is_located(cli, samples):
    assert "rotation.qprog:2:7: error" in cli("run", samples / "rotation.qprog", status=1).stderr


def test_check_json_locates_each_error(cli):
    (found,) = json.loads(cli("check", "-", "--json", stdin=BAD, status=1).stdout)["diagnostics"]
    assert [found[key] for key in ("line", "column", "end_line", "end_column")] == [2, 1, 2, 9]
    assert json.loads(cli("check", "-", "--json", stdin="qubit q").stdout) == {"diagnostics": []}


def test_verify_tells_right_from_wrong(cli, samples, tmp_path):
    source = samples / "qft_from_r.qprog"
    text = cli("compile", source, "--target", "line:4").stdout
    assert cli("verify", source, "-", stdin=text).stdout.startswith("equivalent")
    wrong = text.replace("cz $", "// $", 1)
    assert cli("verify", source, "-", stdin=wrong, status=1).stdout.startswith("different")


def test_estimate_multiplies_through_a_repeat(cli):
    source = "qubit a, b, c\nrepeat 10**12 { ccx a, b, c }"
    figures = json.loads(cli("estimate", "-", "--json", stdin=source).stdout)
    assert (figures["qubits"], figures["toffoli"], figures["t"]) == (3, 10**12, 7 * 10**12)
    assert "1.00e12" in cli("estimate", "-", stdin=source).stdout


def test_version_and_devices(cli):
    assert cli("--version").stdout == f"qcomp {qcomp.__version__}\n"
    listed = {
        d["name"]: d["qubits"] for d in json.loads(cli("devices", "--json").stdout)["devices"]
    }
    assert listed["braket:garnet"] == 20 and "heavy-hex:D" in cli("devices").stdout


@pytest.mark.parametrize("command", ["--help", "compile", "run"])
def test_small_jobs_load_neither_numba_nor_braket(process, samples, command):
    done = process(command, samples / "shor15.qprog", flags=["-X", "importtime"])
    imported = {line.split("|")[-1].strip() for line in done.stderr.decode().splitlines()}
    assert done.returncode == 0 and "typer" in imported
    assert not imported & {"numba", "llvmlite", "braket"}


def test_the_same_bytes_in_any_process(process, samples):
    arguments = (
        "compile",
        samples / "grover_colouring.qprog",
        "--target",
        "heavy-hex:3",
        "--seed",
        5,
    )
    first, second = (process(*arguments, PYTHONHASHSEED=seed).stdout for seed in "12")
    assert first == second and b"cz $" in first


def test_output_is_utf8_in_an_ascii_locale(process, tmp_path):
    (tmp_path / "é t.QPROG").write_text("const π2 = 0\nqubit θ\nθ ^= π2", encoding="utf-8")
    ascii_only = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    done = process("run", "é t.QPROG", "-D", "π2=1", **ascii_only)
    assert done.stdout.decode().split()[:4] == ["θ", "count", "probability", "1"]


def test_a_closed_pipe_is_no_error():
    command = [sys.executable, "-m", "qcomp", "run", "-", "--exact", "--json"]
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen(command, **pipes) as running:
        running.stdout.close()
        running.stdin.write(b"qubit[12] q\nh q")
        running.stdin.close()
        assert running.stderr.read() == b""
    assert running.returncode == 0


def test_a_flat_file_with_kernels_cached_loads_no_slow_library(process, tmp_path):
    pairs = "".join(f"h q[{a}]; cx q[{a}], q[{b}];" for b in range(6) for a in range(b))
    (tmp_path / "flat.qasm").write_text(f'include "stdgates.inc"; qubit[6] q; {pairs}')
    command = ("compile", "flat.qasm", "--target", "heavy-hex:3")
    first, second = process(*command), process(*command, flags=["-X", "importtime"])
    imported = {line.split("|")[-1].strip() for line in second.stderr.decode().splitlines()}
    assert first.stdout == second.stdout and "llvmlite" in imported
    assert not imported & {"numba", "networkx", "scipy", "qcomp.frontend.qprog"}
