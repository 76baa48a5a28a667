"""Every table compiles with plain LaTeX, fits the page, and keeps users' text as text."""

import re
import shutil
import subprocess
import warnings
from dataclasses import replace

import numpy as np
import pytest

import sgwbinner_nb as sb
from sgwbinner_nb.core import latex_text
from sgwbinner_nb.core.values import Tabular
from sgwbinner_nb.significance.scan_table import ScanTable

NASTY = r"[*] a_b^c & 5% #1 $x {y}} ~ \input{none} \\ <é波> " + "\n\n\0 ^^41"
needs_latex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")


def compiled(body, folder):
    """The log of pdflatex on a document of this `body`, with no package."""
    source = f"\\documentclass{{article}}\n\\begin{{document}}\n{body}\n\\end{{document}}\n"
    (folder / "paper.tex").write_text(source, encoding="ascii")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-draftmode", "paper.tex"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout[-1500:]
    log = (folder / "paper.log").read_text(errors="replace")
    assert "Missing character" not in log and "Float too large" not in log
    return log


def overhang(log):
    """The most points by which a line sticks out of the page."""
    return max(map(float, re.findall(r"Overfull \\hbox \(([\d.]+)pt", log)), default=0)


@pytest.fixture(scope="module")
def results():
    det = replace(sb.lisa(), name=NASTY)
    peak = sb.templates.log_normal_peak
    truth = {"log_amplitude": -11, "log_f_peak": -2.5, "width": 0.2}
    data = sb.simulate(peak.signal(**truth), det, seed=1)
    grid = {"log_amplitude": [-12, -11], "log_f_peak": [-3, -2.5]}
    labels = {"log_amplitude": r"$\input{none}$", "width": r"$w_\text{β}$ in %"}
    mine = sb.templates.define(peak, labels=labels)
    transition = {"log_alpha": -0.5, "log_beta_over_H": 2, "log_temperature": 3, "wall_speed": 0.9}
    with warnings.catch_warnings(action="ignore"):
        binned = sb.reconstruct(data, n_bins=5)
        return [
            data,
            binned,
            binned.bins[0],
            sb.fit_global(data),
            sb.detect(data),
            sb.shape_test(data),
            sb.fit_template(data, mine),
            sb.sample_posterior(data, mine, seed=1, progress=False),
            sb.log_bayes_factor(data, mine, priors={"log_f_peak": -2.5, "width": 0.2}, seed=1),
            sb.rank_templates(data, {NASTY: sb.templates.power_law}),
            sb.fisher_forecast(sb.sources.phase_transition, transition, det),
            sb.snr_map(mine, grid, {"width": 0.2}, det),
            sb.error_map(mine, grid, det, fixed={"width": 0.2}),
            sb.run_campaign(lambda x, seed: x, sb.grid(x=[NASTY]), seed=1, progress=False),
        ]


def test_whatever_shows_as_a_table_has_to_latex():
    classes = [each for name in sb.__all__ if isinstance(each := getattr(sb, name), type)]
    shown = [each for each in classes if hasattr(each, "_repr_html_")]
    assert len(shown) > 15 and all(issubclass(each, Tabular) for each in shown)


@needs_latex
def test_results_compile_and_fit_the_page(results, tmp_path):
    tables = [each.to_latex() for each in results]
    assert not any(r"\input" in table or "U+03" in table for table in tables)
    assert overhang(compiled("\\clearpage\n".join(tables), tmp_path)) < 10


@needs_latex
def test_every_character_and_built_in_label_compiles(tmp_path):
    characters = [
        chr(code) for code in (*range(0x250), *range(0x370, 0x400), *range(0x2000, 0x2300))
    ]
    words = [latex_text.escaped(each) for each in [*characters, "☉"]]
    for each in (*vars(sb.templates).values(), *vars(sb.sources).values()):
        if isinstance(each, sb.templates.Template):
            assert all(map(latex_text.is_label, each.labels.values()))
            words += map(latex_text.typeset_label, each.labels.values())
    compiled("\n".join(words), tmp_path)


@needs_latex
def test_a_long_and_wide_scan_compiles(tmp_path):
    rng = np.random.default_rng(1)
    columns = {f"m_{k}": rng.lognormal(0, 9, 300) for k in range(9)}
    caveats = [f"{NASTY} {row}" if row % 3 else "" for row in range(300)]
    table = ScanTable({NASTY: [NASTY] * 300, **columns, "caveat": caveats})
    assert overhang(compiled(table.to_latex(label="tab:scan", caption=NASTY), tmp_path)) < 10


def test_a_table_is_written_to_a_file(results, tmp_path):
    text = results[0].to_latex(tmp_path / "table.tex", standalone=True)
    assert (tmp_path / "table.tex").read_text() == text and text.startswith(r"\documentclass")
