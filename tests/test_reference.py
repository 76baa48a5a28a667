"""The API reference is complete, says nothing of what is gone, and its examples run."""

import doctest
import re
from inspect import isroutine

import matplotlib.pyplot as plt
import numpy as np
import pytest
import reference
from reference import Entry, described, entries, members, parameters, public

import sgwbinner_nb as sb

EVERYTHING = public() | {key: value for name in public() for key, value in members(name).items()}
HAS_A_UNIT = re.compile(r"f|f_.*|log_f_.*|pivot|.*edges|dt|.*duration|years|arm_length|amplitude.*")


def faults(name, value):
    """What the reference lacks for one function, class, method or property."""
    entry, names = entries().get(name, Entry()), [p.name for p in parameters(value)]
    for parameter in names:
        unit, meaning = described(name).get(parameter, ("", ""))
        if not meaning:
            yield f"{parameter} is not described"
        elif HAS_A_UNIT.fullmatch(parameter) and not unit:
            yield f"{parameter} has no unit"
    yield from (f"{gone} is no parameter" for gone in entry.parameters if gone not in names)
    if callable(value) and not isinstance(value, type) and not entry.returns:
        yield "what it returns is not described"
    if name in public() and not entry.example:
        yield "it has no example"
    if not (reference.docstring(value)[0] or isinstance(value, dict)):
        yield "it has no docstring"


def failures(name, example):
    """Run an example as a reader would, and count the lines that do not give what it shows."""
    test = doctest.DocTestParser().get_doctest(example, {"np": np, "sb": sb}, name, name, 0)
    with np.printoptions(precision=2):
        result = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(test)
    assert result.attempted
    return result.failed


def test_everything_public_is_described():
    found = [f"{name}: {fault}" for name, v in EVERYTHING.items() for fault in faults(name, v)]
    assert not found, "\n".join(["mend these in docs/api/", *found])


def test_every_entry_describes_something():
    assert entries().keys() - EVERYTHING.keys() == {"shared"}
    assert {entry.like for entry in entries().values()} - entries().keys() == {""}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", [name for name, entry in entries().items() if entry.example])
def test_the_example_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    plt.switch_backend("agg")
    assert not failures(name, entries()[name].example)
    plt.close("all")
    assert name.split(".")[-1] in entries()[name].example or not isroutine(EVERYTHING[name])


def test_a_new_parameter_and_a_broken_example_are_noticed():
    def snr(signal, det=None, *, f_min=None, window=None):
        """A changed function."""

    assert list(faults("snr", snr)) == ["window is not described", "f_max is no parameter"]
    assert failures("renamed", ">>> sb.signal_to_noise(None)\n")
    assert failures("outdated", ">>> sb.lisa().years\n100\n")
