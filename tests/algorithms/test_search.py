import json
import random

import pytest

import qcomp

FACTORS = {"a": 4, "b": 4}


@pytest.mark.parametrize("solutions", [None, 2, 40])
def test_finds_the_factors_whatever_the_count_is_said_to_be(solutions):
    found = qcomp.search("a * b == 143", FACTORS, solutions=solutions, seed=1)
    assert sorted(found.solution.values()) == [11, 13]


def test_a_known_count_gives_the_best_iterations():
    assert set(qcomp.search("a * b == 143", FACTORS, solutions=2, seed=0).iterations) == {8}
    assert set(qcomp.search("a > 0", {"a": 2}, solutions=3, seed=0).iterations) == {0}


def test_none_found_states_its_confidence(cli):
    done = cli("search", "a * a == 2", "--var", "a:7", "--json")
    answer = json.loads(done.stdout)
    assert answer["solution"] is None and 0.999 <= answer["confidence"] < 1


def test_a_formula_of_twenty_variables(tmp_path):
    rng = random.Random(0)
    hidden = {k * rng.choice((1, -1)) for k in range(1, 21)}
    drawn = ([k * rng.choice((1, -1)) for k in rng.sample(range(1, 21), 3)] for _ in range(100))
    clauses = [clause for clause in drawn if hidden.intersection(clause)]
    lines = [f"p cnf 20 {len(clauses)}", *(f"{a} {b} {c} 0" for a, b, c in clauses)]
    (tmp_path / "f.cnf").write_text("\n".join(lines))
    values = qcomp.search(tmp_path / "f.cnf", seed=0).solution
    assert all(any(values[f"x{abs(k)}"] == (k > 0) for k in clause) for clause in clauses)


@pytest.mark.parametrize(
    "saved",
    [
        lambda text: text.encode(),
        lambda text: text.replace("\n", "\r").replace(" ", "\t").encode("utf-16"),
        lambda text: ("c é\n" + text + "%\n0\n").encode("cp1252"),
        lambda text: (
            text.replace("-", "−").replace("0\n-", "0 -").rstrip("0\n").encode("utf-8-sig")
        ),
    ],
)
def test_the_sample_as_people_save_it(samples, tmp_path, saved):
    (tmp_path / "F.CNF").write_bytes(saved((samples / "formula.cnf").read_text()))
    assert list(qcomp.search(tmp_path / "F.CNF", seed=0).solution.values()) == [1, 0, 1, 0, 0, 1]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "1:1: error: a DIMACS file starts"),
        ("1 2 0", "1:1: error: a DIMACS file starts"),
        ("p cnf 2 1\n1 x 0", "2:3: error: 'x' is not a literal"),
        ("p cnf 2 1\n1 -3 0", "2:3: error: the header declares only 2"),
        ("c\np cnf 2 2\n1 0", "2:1: error: the header declares 2 clauses"),
        ("p cnf 90 1\n1 0", "at least 90 qubits"),
    ],
)
def test_bad_files(cli, text, message):
    assert message in cli("search", "-", stdin=text, status=1).stderr


def test_an_expression_needs_its_unknowns(cli):
    assert "--var" in cli("search", "a == 1", status=1).stderr
    assert "1:6: error" in cli("search", "a == b", "--var", "a:2", status=1).stderr
