"""python -m benchmarks [--write] [NAME ...]: print the tables, and put them in the docs."""

import argparse
from importlib import import_module
from pathlib import Path

PAGE = Path(__file__).resolve().parent.parent / "docs" / "benchmarks.md"
TABLES = {
    "algorithms": ("algorithms", "measure"),
    "textbook": ("algorithms", "textbook_figures"),
    "flat": ("flat", "measure"),
    "processes": ("processes", "measure"),
    "calibration": ("calibration", "measure"),
    "simulation": ("simulation", "measure"),
    "verification": ("verify_mutations", "measure"),
}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(TABLES))
    parser.add_argument("--write", action="store_true", help=f"update {PAGE.name}")
    options = parser.parse_args()
    if unknown := set(options.names) - TABLES.keys():
        parser.error(f"there is no table called {unknown.pop()}")
    for name in options.names or TABLES:
        module, function = TABLES[name]
        table = getattr(import_module(f"benchmarks.{module}"), function)()
        print(f"## {name}\n\n{table}\n", flush=True)
        if options.write:
            before, marker, rest = PAGE.read_text("utf-8").partition(f"<!-- {name} -->\n")
            after = rest[rest.index("<!-- end -->") :]
            PAGE.write_text(f"{before}{marker}{table}\n{after}", "utf-8")


if __name__ == "__main__":
    main()
