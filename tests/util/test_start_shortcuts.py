"""The shortcuts alter their whole process, so each test runs its own."""

import sys

import pytest
from helpers import process

_GENERATES = r"""
import collections, dataclasses, re, sys, typing
from raytracer.util import generated_code

generated_code.ENTRIES_KEPT = int(sys.argv[1])
with generated_code.keeping_generated_code():
    compiled = []
    sys.addaudithook(lambda event, details: event == "compile" and compiled.append(details))
    parse, re._parser.parse = re._parser.parse, lambda *a: compiled.append(a) or parse(*a)

    first, second = (dataclasses.make_dataclass("Ball", [("r", int, r)]) for r in (1, 2))
    assert (first().r, second().r) == (1, 2) and first(2) == first(r=2) != first()
    assert collections.namedtuple("Pair", "u v")(3, v=4).v == 4
    assert typing.ForwardRef("list[int]").__forward_arg__ == "list[int]"
    assert re.fullmatch(r"(?P<width>\d+)x(\d+)", "4x3").groupdict() == {"width": "4"}
    assert re.match("red", "RED", re.IGNORECASE) and not re.match("red", "RED")
    try:
        re.compile("(")
    except re.error:
        print(len(compiled) - 1)
"""


@pytest.fixture
def compilations(here):
    def run(entries_kept=100, cache="cache"):
        words = ("-c", _GENERATES, entries_kept)
        done = process(*words, program=[sys.executable], env={"RAYTRACER_CACHE_DIR": cache})
        return int(done.stdout)

    return run


def test_generated_code_is_compiled_once_unless_its_file_is_damaged(compilations, here):
    first = compilations()
    assert first >= 5 and compilations() == 0
    (file,) = (here / "cache").iterdir()
    file.write_bytes(file.read_bytes()[:-1])
    assert compilations() == first and compilations() == 0


def test_a_full_or_unwritable_cache_only_costs_time(compilations, write):
    assert compilations(entries_kept=2) and compilations(entries_kept=2)
    assert compilations(cache=str(write("file", "") / "below"))


def test_a_deferred_module_is_imported_once_at_its_first_use(write):
    write("slow.py", "print('imported')\nvalue = 1\ndef read(): return value")
    code = (
        "from raytracer.util.deferred_modules import defer_imports\n"
        "defer_imports(['slow'])\n"
        "import pickle, slow\n"
        "print('begun')\n"
        "slow.value = 2\n"
        "from slow import read\n"
        "print(read(), slow.value, pickle.loads(pickle.dumps(slow)).read is read)\n"
    )
    done = process("-c", code, program=[sys.executable])
    assert done.stdout.splitlines() == ["begun", "imported", "2 2 True"]
