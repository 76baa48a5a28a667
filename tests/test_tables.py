"""`read_spectrum` gives back what was written, however it was spelled, or says why it cannot."""

import json
import os
import pickle
import re
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from sgwbinner_nb.method.noise import lisa
from sgwbinner_nb.method.sensitivity import snr
from sgwbinner_nb.tables.reader import read_spectrum

ROOT = Path(__file__).parents[1]
SPECTRA = ROOT / ".." / "shared" / "spectra"
seeded = settings(derandomize=True, database=None, deadline=None, max_examples=150)
pytestmark = pytest.mark.filterwarnings("ignore:the table covers")

F = np.geomspace(1e-5, 1, 21)
OMEGA = 1e-10 * (F / 3e-3) ** 3 / (1 + (F / 3e-3) ** 2) ** 3.5
PSD = OMEGA * 3 * 3.240779e-18**2 / (4 * np.pi**2 * F**3)  # with H0/h in 1/s
PAIRS = np.c_[F, OMEGA].tolist()


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("tables") / "model.txt"

    def read(content, **options):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_spectrum(path, **options)

    return read


def table(header, *columns, separator=" "):
    rows = (separator.join(f"{x:.8e}" for x in row) for row in zip(*columns, strict=True))
    return "\n".join([header, *rows, ""])


def rows(template):
    return "".join(template.format(f=f, y=y, i=i) + "\n" for i, (f, y) in enumerate(PAIRS))


def assert_is(found, f=F, omega=OMEGA):
    assert_allclose(found.f, f, rtol=1e-6)
    assert_allclose(found.values, omega, rtol=1e-5)


@st.composite
def spectra(draw):
    size = draw(st.integers(2, 30))
    steps = draw(st.lists(st.floats(0.01, 0.5), min_size=size, max_size=size))
    logs = draw(st.lists(st.floats(-17, -6), min_size=size, max_size=size))
    return 10 ** (np.cumsum(steps) - 4), 10 ** np.array(logs)


SPELLINGS = [
    "{:.9e}".format,
    "{:+.9E}".format,
    lambda x: repr(float(x)),
    lambda x: f"{x:.9e}".replace("e", "D"),
    lambda x: f"{x:.9e}".replace("e", "*^"),
    lambda x: f"{x:.9e}".replace("e", " * 10^"),
]
DIALECTS = [*((s, ".") for s in (",", ", ", ";", "\t", " ", "   ")), *((s, ",") for s in ";\t ")]


@seeded
@given(
    spectrum=spectra(),
    spell=st.sampled_from(SPELLINGS),
    dialect=st.sampled_from(DIALECTS),
    unit=st.sampled_from([("Hz", 1), ("mHz", 1e3), ("µHz", 1e6)]),
    title=st.sampled_from(["", "Model B", "# alpha = 0.1, T = 100 GeV", "% peak at 3 mHz"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]),
    newline=st.sampled_from(["\n", "\r\n", "\r"]),
    switches=st.tuples(*[st.booleans()] * 5),
    random=st.randoms(use_true_random=False),
)
def test_every_spelling_gives_the_same_spectrum(
    read, spectrum, spell, dialect, unit, title, encoding, newline, switches, random
):
    (f, omega), (separator, decimal) = spectrum, dialect
    logarithmic, swapped, quoted, commented, shuffled = switches
    values = np.log10(omega) if logarithmic else omega
    body = [[spell(x).replace(".", decimal) for x in row] for row in np.c_[f * unit[1], values]]
    if shuffled:
        body = sorted([*body, random.choice(body)], key=lambda row: row[1])[::-1]
    names = [f"f [{unit[0]}]", "log10(h² Omega)" if logarithmic else "h² Omega"]
    lines = [
        separator.join(f'"{cell}"' if quoted else cell for cell in row[:: -1 if swapped else 1])
        for row in [names, *body]
    ]
    text = newline.join([title, "# " * commented + lines[0], *lines[1:], ""])
    assert_is(read(text.encode(encoding)), f, omega)


@seeded
@given(spectrum=spectra(), data=st.data())
def test_a_damaged_value_is_reported_with_its_line(read, spectrum, data):
    lines = table("f,Omega", *spectrum, separator=",").splitlines()
    lines.append("1e12,1e-12")  # so that two whole rows remain
    row = data.draw(st.integers(1, len(lines) - 1))
    damage = data.draw(st.sampled_from(["nan", "inf", "", "-1e-13", "#REF!", "1e-", "2*3", "1,2"]))
    lines[row] = f"{lines[row].split(',')[0]},{damage}"
    with pytest.raises(ValueError, match=rf"^model\.txt: line {row + 1}:"):
        read("\n".join([*lines, ""]))


PIECES = [
    *'0123456789,;.\t \n\n\n"#{}[]()-+*/\\|',
    "e-9",
    "1e-3 ",
    "f",
    "Omega",
    "log",
    "mHz",
    "(*",
]


@settings(seeded, max_examples=400)
@given(
    start=st.integers(0, 70),
    length=st.integers(0, 90),
    junk=st.lists(st.sampled_from(PIECES), max_size=30).map("".join),
    transpose=st.sampled_from([None, None, True]),
)
def test_any_text_gives_a_table_or_a_named_error(read, start, length, junk, transpose):
    text = "f,Omega\n1e-5,1e-15\n1e-4,2e-14\n1e-3,1e-12\n1e-2,3e-13\n1e-1,1e-15\n1,0\n"
    try:
        found = read(text[:start] + junk + text[start + length :], transpose=transpose)
    except ValueError as error:
        assert re.match(r"model\.txt: ", str(error)) and "\n" not in str(error)
        assert re.search(r"line|column|row|value|header|file", str(error))
    else:
        assert np.all(np.isfinite(found(F))) and found.reading


def test_a_file_cut_anywhere_in_its_last_row_is_not_misread(read):
    text = table("# f Omega", F, OMEGA)
    for cut in range(1, 32):
        with suppress(ValueError):
            found = read(text[:-cut])
            assert_is(found, F[: found.f.size], OMEGA[: found.f.size])
    assert_is(read(text[:-1]))


SAME = {
    "latex": table(r"# $f$ [Hz] $h^2 \Omega_{\rm GW}(f)$", F, OMEGA),
    "title": table("# Omega_GW spectrum", F, OMEGA),
    "parameters": table("# f_peak = 3 mHz, T = 100 GeV", F, OMEGA),
    "unit in a comment": table("# frequencies in mHz\n# f Omega", F * 1e3, OMEGA),
    "unit in words": table("FrequencyMilliHz Omega", F * 1e3, OMEGA),
    "unnamed logarithms": table("", np.log10(F), np.log10(OMEGA)),
    "natural logarithms": table("# ln f ln Omega", np.log(F), np.log(OMEGA)),
    "psd": table("# f strain PSD", F, PSD),
    "asd": table("# f [Hz], strain [1/sqrt(Hz)]", F, PSD**0.5, separator=","),
    "strain": table("# f h_c", F, (2 * F * PSD) ** 0.5),
    "error bars": table("# T f Omega sigma", 0 * F + 100, F, OMEGA, OMEGA / 10),
    "two rows": table("# f [mHz], Omega", *np.c_[F * 1e3, OMEGA]),
    "json": json.dumps(PAIRS, indent=2),
    "printed array": repr(np.array(PAIRS)),
    "mathematica": 'data = {{"f", "Omega"}' + rows(", {{{f},\n {y}}}") + "};",
    "r": '"f" "Omega"\n' + rows('"{i}" {f} {y}'),
    "markdown": "| f | Omega |\n|---|---|\n" + rows("| {f} | {y} |"),
    "tabular": "\\hline\n$f$ & $\\Omega$ \\\\\n" + rows("${f}$ & ${y}$ \\\\") + "\\hline",
    "text columns": "model,f,Omega,note\n" + rows("B 2,{f},{y},good fit"),
    "zero frequency": "0 nan\n" + rows("{f} {y}"),
    "joined twice": table("f Omega", F, OMEGA) * 2,
}


@pytest.mark.parametrize("name", SAME)
def test_forms_that_need_no_option(read, name):
    assert_is(read(SAME[name]))


SIDE_BY_SIDE = "A,,B,\nX,Y,X,Y\n" + rows("{f},1e-9,{f},{y}") + "3,1e-9,,\n" * 30


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (table("", OMEGA, F), {"frequency_column": 1}),
        (SIDE_BY_SIDE, {"frequency_column": 2, "value_column": 3}),
        (table("f Omega_a Omega_b", F, 2 * OMEGA, OMEGA), {"value_column": "Omega_b"}),
        (table("F[MHZ] OMEGA", F * 1e3, OMEGA), {"frequency_unit": "mHz"}),
        (table("f*1000 Omega", F * 1e3, OMEGA), {"frequency_unit": "mHz"}),
        (table("f strain", F, PSD**0.5), {"quantity": "asd"}),
        (table("", F, PSD), {"quantity": "psd"}),
        (table("f Omega/h^2", F, OMEGA / 0.49), {"quantity": "omega", "h": 0.7}),
        (table("f Log[Omega]", F, np.log(OMEGA)), {"value_scale": "ln"}),
    ],
    ids=lambda each: "-".join(each) if isinstance(each, dict) else "",
)
def test_an_ambiguity_names_the_option_that_resolves_it(read, text, options):
    with pytest.raises(ValueError, match=next(iter(options))):
        read(text)
    assert_is(read(text, **options))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (rows("{f} {y}") + "1e-5 1e-9\n", "line 22: a second value"),
        (rows("{f} {y}") + table("", 1.3 * F, 20 * OMEGA), "line 23: the frequencies start again"),
        (rows("{f} {y}") + "2\n", "line 22"),
        (rows("{f} {y}") + "-2 1e-12\n", "line 22: the frequency -2 is negative"),
        (rows("{f:f} {y:f}"), "every value is zero"),
        (rows("{f:.3f} {y}"), "line 1: .* too few digits"),
        (table("f Omega", F, OMEGA * 1e12), "more than a background can be"),
        ("1e-3 1e-12\n", "at least two rows"),
    ],
    ids=lambda each: each[:20],
)
def test_broken_tables(read, text, cause):
    with pytest.raises(ValueError, match=cause):
        read(text)


@pytest.mark.parametrize(
    "options",
    [{"quantity": "hc"}, {"h": 0.7}, {"quantity": "omega", "h": 67}, {"frequency_unit": "mhz"}],
)
def test_bad_options(read, options):
    with pytest.raises(ValueError, match=list(options)[-1]):
        read(rows("{f} {y}"), **options)


def test_a_sensitivity_curve_may_exceed_one(read):
    f = np.geomspace(1e-6, 100, 50)
    expected = lisa().omega_sensitivity(f)
    assert expected.max() > 1
    assert_is(read(table("", f, lisa().strain_sensitivity(f)), quantity="psd"), f, expected)
    text = table("", f, np.log10(expected))
    assert_is(read(text, quantity="h2omega", value_scale="log10"), f, expected)


@pytest.mark.filterwarnings("error")
def test_warns_only_if_the_band_is_cut(read):
    read("1e-5 1e-12\n1 1e-12\n")
    read("1e-4 0\n1e-3 1e-12\n1e-2 0\n")
    for text in ("1e-3 1e-12\n1 1e-12\n", "10 1e-12\n100 1e-12\n"):
        with pytest.warns(UserWarning, match="taken to be zero") as caught:
            read(text)
        assert caught[0].filename == __file__


def test_nothing_is_evaluated(read, tmp_path):
    trap = tmp_path / "touched"
    with pytest.raises(ValueError, match="line 2"):
        read(f"1e-5;1e-12\n1e-3;open('{trap}','w').write('')\n1;1e-12\n")
    assert not trap.exists()


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_pipe_is_refused_without_waiting(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with pytest.raises(ValueError, match="pipe: this is a device or a pipe"):
        read_spectrum(tmp_path / "pipe")


def test_the_example_follows_its_formula_and_pickles():
    found = pickle.loads(pickle.dumps(read_spectrum(ROOT / "examples" / "sound_waves.csv")))
    s = found.f / 5e-3
    assert_allclose(found.values, 1e-11 * s**3 * (7 / (4 + 3 * s**2)) ** 3.5, rtol=1e-5)
    assert found.source == "sound_waves.csv" and "assumed" not in found.reading


@pytest.mark.skipif(not SPECTRA.is_dir(), reason="the reference tables are not here")
def test_reference_tables_give_their_snr():
    expected = {
        SPECTRA / "cosmic_strings.txt": 1316.1,
        SPECTRA / "walls_bounded_by_strings.txt": 2412.5,
        SPECTRA / "global_strings.csv": 2.047,
    } | dict.fromkeys((SPECTRA / "forms").iterdir(), 763.6)
    for path, value in expected.items():
        assert snr(read_spectrum(path)) == pytest.approx(value, rel=3e-3), path.name
