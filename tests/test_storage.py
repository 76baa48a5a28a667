"""Saving, loading and CSV export, for every kind of data and result."""

import csv
import json
import os
import pickle
import sys
import warnings
from collections.abc import Mapping
from dataclasses import FrozenInstanceError, fields, is_dataclass, replace
from importlib.metadata import version
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure

import sgwbinner_nb as sb
from sgwbinner_nb.core.caveats import FATAL, Caveat
from sgwbinner_nb.inference.likelihood import Likelihood
from sgwbinner_nb.inference.results import Fit
from sgwbinner_nb.storage.stored_types import STORED_TYPES, StoredFunction

SAMPLE = Path(__file__).with_name("format_1.json")
F = np.geomspace(4e-4, 0.04, 300)
PEAK = sb.signals.BENCHMARKS["single_peak"]


def strict_json(path):
    return json.loads(path.read_bytes(), parse_constant=lambda word: pytest.fail(word))


def round_trip(obj, folder):
    sb.save(obj, folder / "saved.json")
    strict_json(folder / "saved.json")
    return sb.load(folder / "saved.json")


def assert_same(loaded, original):
    """Every field has come back bit for bit; a user's function, as a table of its values."""
    if isinstance(loaded, StoredFunction):
        np.testing.assert_allclose(loaded(F), original(F), rtol=2e-5, atol=1e-25 * loaded(F).max())
    elif is_dataclass(original):
        assert type(loaded) is type(original)
        for each in fields(original):
            if each.init:
                assert_same(getattr(loaded, each.name), getattr(original, each.name))
    elif isinstance(original, Mapping):
        assert_same(tuple(loaded.items()), tuple(original.items()))
    elif isinstance(original, tuple):
        for one, other in zip(loaded, original, strict=True):
            assert_same(one, other)
    else:
        np.testing.assert_array_equal(loaded, original, strict=isinstance(original, np.ndarray))


def drawn(plot, obj):
    ax = plot(obj, ax=Figure().subplots())
    return [line.get_xydata() for line in ax.lines], ax.get_legend_handles_labels()[1]


def own_model(f, log_a, n):
    return 10**log_a * (f / 3e-3) ** n / (1 + (f / 8e-3) ** 3)


@pytest.fixture(scope="module")
def own():
    """Data in which every function is the user's own."""
    noise = [
        sb.NoiseComponent("low", lambda f: 1e-41 * (3e-3 / f) ** 4, nominal=2),
        sb.NoiseComponent("high", lambda f: 4e-41 * (1 + np.sin(f / 0.01) ** 2), prior=0.1),
    ]
    channel = sb.Channel("mine", lambda f: 0.3 / (1 + (f / 0.02) ** 2), noise)
    det = sb.Detector([channel], f_min=2e-4, f_max=0.1, chunk_duration=1e5, name="Ω <b>")
    hum = sb.Foreground("@type", lambda f: np.exp(-((f / 2e-3) ** 1.5)), log_amplitude=-11)
    return sb.simulate(lambda f: own_model(f, -11, 1), det, seed=4, foregrounds=hum)


@pytest.fixture(scope="module")
def series():
    channel = sb.lisa(response="exact").channels[0]
    extra = sb.NoiseComponent("extra", lambda f: 0.5 * channel.noise[1].psd(f) * (f / 0.01) ** 2)
    det = sb.Detector([replace(channel, noise=(*channel.noise, extra))])
    x = sb.simulate_timeseries(sb.signals.PowerLaw(1e-10), det, duration=6e5, seed=1)
    x[50_000:51_000] = np.nan
    return sb.from_timeseries(x, 5, 2, det=det, drop=[1])


@pytest.fixture(scope="module")
def datasets(own, series):
    f = np.geomspace(1e-4, 0.1, 50)
    table = sb.tabulated_detector(f, sb.lisa().omega_sensitivity(f), quantity="h2omega")
    short = replace(sb.lisa(years=0.1), f_min=2e-4, f_max=0.1, chunk_duration=1e5)
    return {
        "own": own,
        "series": series,
        "AET": sb.simulate(PEAK + np.zeros_like, sb.taiji("AET"), seed=2, foregrounds=True),
        "paper": sb.simulate(PEAK, short, seed=3, method="paper"),
        "noise": sb.simulate(None, table, seed=np.random.default_rng(5)),
    }


FITS = {
    "binned": lambda data: sb.reconstruct(data, 6),
    "amplitudes": lambda data: sb.reconstruct(data, 6, slopes=False),
    "smooth": lambda data: sb.reconstruct_smooth(data),
    "global": lambda data: sb.fit_global(data),
    "built-in template": lambda data: sb.fit_template(data, sb.templates.power_law),
    "own template": lambda data: sb.fit_template(data, own_model, {"log_a": -11, "n": 0.5}),
}


@pytest.mark.filterwarnings("ignore::UserWarning")  # poor fits and upper limits are wanted here
@pytest.mark.parametrize(
    ("source", "kind"),
    [(source, kind) for source in ("own", "noise") for kind in FITS]
    + [("series", "smooth"), ("series", "binned"), ("AET", "binned"), ("paper", "binned")],
)
def test_a_fit_comes_back_and_its_data_fit_the_same(datasets, source, kind, tmp_path):
    fit = FITS[kind](datasets[source])
    loaded = round_trip(fit, tmp_path)
    assert_same(loaded, fit)
    copies = [loaded, FITS[kind](loaded.data)]
    if (source, kind) == ("own", "built-in template"):  # its search interpolates the foreground
        np.testing.assert_allclose(copies.pop().band(F), fit.band(F), rtol=1e-5)
    for copy in copies:
        np.testing.assert_array_equal(copy.omega(F), fit.omega(F))
        np.testing.assert_array_equal(copy.band(F, 0.9), fit.band(F, 0.9))
        assert (copy.noise, copy.goodness_of_fit) == (fit.noise, fit.goodness_of_fit)
        assert repr(copy) == repr(fit)


def test_a_loaded_fit_draws_the_same_figure(own, tmp_path):
    fit = sb.reconstruct(own, 6)
    loaded = round_trip(fit, tmp_path)
    for plot in (sb.plot_reconstruction, sb.plot_residuals):
        (lines, labels), (before, labels_before) = drawn(plot, loaded), drawn(plot, fit)
        assert labels == labels_before
        for line, other in zip(lines, before, strict=True):
            np.testing.assert_allclose(line, other, rtol=1e-4, atol=1e-35)


def test_other_results_come_back(own, series, tmp_path):
    start = {"log_a": -11, "n": 1}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # a short chain, and a degenerate forecast with NaN in it
        results = {
            "ranking": sb.rank_templates(own, {"@mine": (own_model, start)}),
            "posterior": sb.sample_posterior(own, own_model, start, seed=1, max_steps=20),
            "fisher": sb.fisher_forecast(lambda f, a, b: 10 ** (a + b) + 0 * f, {"a": -5, "b": -6}),
            "contours": sb.contours(sb.fit_global(own), size=5),
            "tests": (sb.detect(own), sb.shape_test(own), sb.upper_limit(own)),
            "stationarity": sb.stationarity(series),
            "scan": sb.threshold_scan([0], [-14, -13, -12], 10, det=own.detector, progress=False),
            "series": series,
        }
    assert np.isnan(results["fisher"].covariance).any()
    loaded = round_trip(results, tmp_path)
    assert_same(loaded, results)
    assert repr(loaded) == repr(results)
    assert loaded["ranking"].best.data is loaded["posterior"].fit.data
    assert_same(sb.stationarity(loaded["series"]), results["stationarity"])
    assert_same(sb.detect(loaded["ranking"].best.data), results["tests"][0])


def test_loaded_results_are_immutable_pickle_and_save_unchanged(own, tmp_path):
    loaded = round_trip(sb.fit_global(own), tmp_path)
    with pytest.raises(FrozenInstanceError):
        loaded.noise = {}
    with pytest.raises(ValueError, match="read-only"):
        loaded.data.power[0, 0] = 1
    sb.save(pickle.loads(pickle.dumps(loaded)), tmp_path / "again.json")
    assert (tmp_path / "again.json").read_bytes() == (tmp_path / "saved.json").read_bytes()


def test_the_header_says_how_to_make_the_data_again(tmp_path):
    data = sb.simulate(PEAK, sb.lisa(years=2), noise={"A": 3.3})
    sb.save(sb.fit_global(data), tmp_path / "fit.json", settings={"note": "x"})
    header = strict_json(tmp_path / "fit.json")
    assert (header["format_version"], header["package_version"]) == (3, version("sgwbinner_nb"))
    made = header["settings"]
    det = sb.lisa("".join(made["channels"]), years=made["years"])
    again = sb.simulate(PEAK, det, seed=header["seed"], method=made["method"], noise=made["noise"])
    assert np.array_equal(again.power, data.power) and made["note"] == "x"


def test_a_mismatch_is_not_forgotten(series, tmp_path):
    marked = replace(series, caveats=(Caveat("mismatch", "they look wrong", FATAL),))
    with pytest.raises(ValueError, match="they look wrong"):
        sb.detect(round_trip(marked, tmp_path))


BY_TAG = {stored.tag: stored for stored in STORED_TYPES}


def in_format(node, format_version):
    """A node of a file, without the fields that later formats added."""
    if isinstance(node, list):
        return [in_format(each, format_version) for each in node]
    if not isinstance(node, dict) or node.get("@type") == "array":
        return node
    stored = BY_TAG.get(node.get("@type"))
    kept = node if stored is None else ["@type", *stored.fields_in(format_version)]
    return {key: in_format(node[key], format_version) for key in kept}


def through_format_2(obj, folder):
    sb.save(obj, folder / "old.json")
    document = in_format(strict_json(folder / "old.json"), 2) | {"format_version": 2}
    text = json.dumps(document)
    assert '"caveats"' not in text and '"dropped"' not in text
    (folder / "old.json").write_text(text)
    return sb.load(folder / "old.json")


def outcome_of_detect(data):
    """The printed result or the refusal, and the warnings."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            text = repr(sb.detect(data))
        except ValueError as error:
            text = str(error)
    return text, [str(each.message) for each in caught]


@pytest.mark.filterwarnings("ignore::UserWarning")  # reading the glitch warns of it
@pytest.mark.parametrize(
    ("fault", "words"),
    [("mismatch", "no detection is possible"), ("glitch", "WARNING"), ("links", "link error 0.2")],
)
def test_time_series_of_format_2_keep_their_refusals_warnings_and_likelihood(
    fault, words, tmp_path
):
    xyz = sb.simulate_timeseries(None, sb.lisa("AET"), duration=6e5, seed=1)
    if fault == "mismatch":
        xyz *= 1e-3
    if fault == "glitch":
        xyz[0, 60_000] += 300 * xyz.std()
    data = sb.from_timeseries(xyz, 5, 2, drop=[1], check=False)
    if fault == "links":
        data = data.with_noise_uncertainty(link_error=0.2)

    old = through_format_2(data, tmp_path)
    assert (old.chunks.generation, old.chunks.dt, old.chunks.dropped) == (2, 5, (1,))
    assert [(each.text, each.gravity) for each in old.caveats] == [
        (each.text, each.gravity) for each in data.caveats
    ]
    text, warned = outcome_of_detect(old)
    assert (text, warned) == outcome_of_detect(data)
    assert words in text and bool(warned) == (fault == "glitch")

    before, after = Likelihood(data), Likelihood(old)
    np.testing.assert_array_equal(after.prior.covariance, before.prior.covariance)
    moved = before.prior.mean + 0.01
    np.testing.assert_array_equal(after.nuisance.power(moved), before.nuisance.power(moved))


def test_the_time_series_in_the_sample_of_format_1_is_migrated():
    chunks = sb.load(SAMPLE)["series"].data.chunks
    assert (chunks.generation, chunks.dt, chunks.dropped) == (2, 20, ())


def test_settings_are_only_a_record_in_format_3(series, tmp_path):
    annotated = replace(series, settings={**series.settings, "mismatch": "a note", "dt": 1})
    loaded = round_trip(annotated, tmp_path)
    assert (loaded.caveats, loaded.chunks.dt) == (series.caveats, 5)


def tags(node):
    parts = node.values() if isinstance(node, dict) else node if isinstance(node, list) else ()
    own = {node["@type"]} if isinstance(node, dict) and "@type" in node else set()
    return own.union(*map(tags, parts))


def test_the_samples_hold_every_type():
    """A sample is never written again. A new type needs a further sample, format_*.json."""
    found = set().union(*(tags(strict_json(each)) for each in SAMPLE.parent.glob("format_*.json")))
    assert found == {*BY_TAG, "array", "number", "reference"}


def test_format_3_still_opens():
    sample = sb.load(SAMPLE.with_name("format_3.json"))
    items, f, expected = sample["items"], sample["f"], sample["expected"]
    assert all(map(repr, items.values()))

    fit = items["seasonal"]
    np.testing.assert_allclose(fit.band(f, 0.9), expected["band"], rtol=1e-9)
    np.testing.assert_allclose(fit.noise_curve("galactic", f), expected["galaxy"], rtol=1e-9)
    det, (galaxy,) = fit.data.detector, fit.data.foregrounds
    assert det.seasons == 3 and {each.drift_error for each in det.components} == {0.1}
    assert (galaxy.depth_error, galaxy.knee_error) == (0.1, 0.3)
    again = sb.fit_global(fit.data).log_amplitude
    assert again.value == pytest.approx(fit.log_amplitude.value, abs=0.1 * again.error)

    series = items["series"]
    assert (series.chunks.dt, series.chunks.dropped) == (50, (1,))
    assert series.chunks.subtraction_years == 2
    assert items["stationarity"].p_value == expected["p_steady"]
    first_caveats = {
        "series": "burst",
        "detection": "burst",
        "shape": "burst",
        "template": "no_signal",
        "posterior": "no_signal",
        "fisher": "rough_errors",
    }
    for name, kind in first_caveats.items():
        assert items[name].caveats[0].kind == kind
    with pytest.warns(UserWarning, match="glitch"):
        sb.detect(series)


def test_the_models_and_the_network_of_format_3_still_open():
    sample = sb.load(SAMPLE.with_name("format_3_models.json"))
    items, f, expected = sample["items"], sample["f"], sample["expected"]
    assert all(map(repr, items.values()))

    np.testing.assert_allclose(items["smooth"].band(f, 0.9), expected["band"], rtol=1e-9)
    network = items["smooth"].data.detector
    assert [each.time_share for each in network.channels] == [1, 0.5]
    assert sb.snr(sb.signals.Peak(1e-11, 3e-3, 0.2), network) == pytest.approx(expected["snr"])

    template = items["template"]
    np.testing.assert_allclose(template.omega(f), expected["curve"], rtol=1e-9)
    assert dict(template.priors) == {"height": sb.Uniform(0, 5), "tilt": sb.Normal(0, 2)}
    assert items["bayes"].value == expected["log_b"]
    assert items["error_map"].errors["slope"].shape == (2, 2)
    assert items["removed"].lines.mean(axis=1) == pytest.approx([2e-3, 3e-3], rel=1e-3)
    assert items["removed"].bursts.mean() == pytest.approx(2e5, rel=1e-2)


def test_format_2_still_opens():
    sample = sb.load(SAMPLE.with_name("format_2.json"))
    items, f = sample["items"], sample["f"]
    assert all(map(repr, items.values()))
    for name, expected in sample["expected"].items():
        np.testing.assert_allclose(items[name].band(f, 0.9), expected["band"], rtol=1e-9)
        np.testing.assert_allclose(items[name].noise_curve("A", f), expected["noise"], rtol=1e-9)
    data = items["template"].data
    assert {(c.shape_error, c.link_error) for c in data.detector.components} == {(0.1, 0.2)}
    assert items["fisher"].detector == data.detector and data.foregrounds[0].shape_error == 0.05
    assert items["posterior"].seed == 7 and items["detection"].kind == "peak"
    assert items["detection"].sigma == pytest.approx(sample["sigma"])
    assert sb.detect(data).sigma == pytest.approx(sample["sigma"], rel=0.01)
    signal = sb.sources.bubble_collisions.signal(log_alpha=1, log_beta_over_H=2, log_temperature=4)
    assert items["tianqin"] == sb.tianqin()
    assert items["map"].snr[1, 1] == pytest.approx(sb.snr(signal, sb.tianqin()), rel=1e-3)


def test_format_1_still_opens():
    sample, expected = sb.load(SAMPLE), strict_json(SAMPLE)["settings"]
    f = np.array(expected["f"])

    def check(value, name, what):
        stored = np.array(expected[name][what], dtype=float)
        np.testing.assert_allclose(value, stored, rtol=1e-9, err_msg=f"{what} of {name}")

    for name, item in sample.items():
        assert repr(item)
        if isinstance(item, Fit):
            check(item.omega(f), name, "omega")
            check(item.band(f, 0.9), name, "band")
            check([item.snr, item.goodness_of_fit], name, "snr and goodness")
            check(item.data.detector.omega_sensitivity(f), name, "sensitivity")
            assert drawn(sb.plot_reconstruction, item)[0]
        elif callable(item):
            check(item(f), name, "omega")
    check([sample["detection"].sigma, sample["shape"].sigma], "other", "sigma")
    check(sample["scan"].detected, "other", "detected")
    check(sample["stationarity"].p_value, "other", "stationarity")
    check(sample["contours"].ellipse()[0][:3], "other", "ellipse")
    check(sample["posterior"].params["slope"].value, "other", "posterior")
    check(sample["fisher"].params["slope"].error, "other", "fisher")
    check(sample["coverage"].held(0.95).mean(), "other", "coverage")
    assert sample["ranking"].best.name == "power_law"
    for name in ("global", "series"):  # old data can be fitted again
        old = sample[name].log_amplitude
        new = sb.fit_global(sample[name].data).log_amplitude
        assert new.value == pytest.approx(old.value, abs=0.1 * old.error)


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    det = replace(sb.lisa(), f_min=1e-3, f_max=5e-3, chunk_duration=1e4)
    path = tmp_path_factory.mktemp("whole") / "fit.json"
    sb.save(sb.fit_global(sb.simulate(PEAK, det, seed=1)), path)
    return path.read_text()


def test_a_file_cut_anywhere_is_refused(whole, tmp_path):
    for length in [*range(1, 60), *range(60, len(whole) - 1, 97)]:
        (tmp_path / "cut.json").write_text(whole[:length])
        with pytest.raises(ValueError, match=r"cut\.json is truncated"):
            sb.load(tmp_path / "cut.json")


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"format_version": 3', '"format_version": 4', "version 4.*upgrade"),
        ('"format_version": 3', '"format_version": "3"', "damaged"),
        ('"format": "sgwbinner_nb"', '"format": "other"', "not a file written by"),
        ('"@type": "peak"', '"@type": "this.s"', "type 'this.s' is not known"),
        ('"@type": "peak"', '"@type": "Peak"', "not known"),
        ('"@type": "peak"', '"@type": ["peak"]', "damaged"),
        ('"error": null,', "", "lacks the field 'error'"),
        ('"error": null,', '"error": null, "__class__": 1,', "unknown field '__class__'"),
        ('"years": 3.0', '"years": "3"', "'years' of a detector"),
        ('"width": 0.2', '"width": -0.2', "width must be positive"),
        ('"index": 0', '"index": -1', "reference"),
        ('"shape": [1, 41]', '"shape": [1, 10000000000000]', "do not make an array"),
        ('"shape": [1, 41]', '"shape": [41, 1]', "has shape"),
        ('"dtype": "float"', '"dtype": "object"', "do not make an array"),
    ],
)
def test_an_altered_file_is_refused(whole, old, new, words, tmp_path):
    assert old in whole
    (tmp_path / "fit.json").write_text(whole.replace(old, new))
    with pytest.raises(ValueError, match=rf"fit\.json .*{words}"):
        sb.load(tmp_path / "fit.json")
    assert "this" not in sys.modules


def test_a_type_from_a_later_release_says_so(whole, tmp_path):
    later = whole.replace(version("sgwbinner_nb"), "99.0", 1).replace('"peak"', '"new_shape"')
    (tmp_path / "fit.json").write_text(later)
    with pytest.raises(ValueError, match=r"needs a later release.*99\.0.*new_shape"):
        sb.load(tmp_path / "fit.json")


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "is empty"),
        (b"[1, 2]", "not a file written by"),
        (b'{"cells": []}', "not a file written by"),
        (pickle.dumps({"a": 1}), "not a file written by"),
        (b"\x89HDF\r\n\x1a\n", "read_tdi"),
        (b"{{0.001, 1.*^-12}, {0.01, 2.*^-12}}", "not a file written by"),
        (b'{"format": "sgwbinner_nb", "content": ' + b"[" * 100_000, "damaged"),
    ],
    ids=range(7),
)
def test_a_foreign_file_is_refused(content, words, tmp_path):
    (tmp_path / "other").write_bytes(content)
    with pytest.raises(ValueError, match=words):
        sb.load(tmp_path / "other")


def test_a_file_survives_another_editor(whole, tmp_path):
    text = json.dumps(json.loads(whole), indent=2, sort_keys=True).replace("\n", "\r\n")
    (tmp_path / "edited.json").write_text(text, encoding="utf-8-sig")
    (tmp_path / "fit.json").write_text(whole)
    assert repr(sb.load(tmp_path / "edited.json")) == repr(sb.load(tmp_path / "fit.json"))


@pytest.mark.parametrize("name", ["fit.json", "fit.csv"])
def test_a_failed_save_leaves_the_old_file(own, name, tmp_path, monkeypatch):
    def disk_full(descriptor):
        raise OSError("no space left on device")

    (tmp_path / name).write_text("old")
    with pytest.raises(TypeError):
        sb.save([own, object()], tmp_path / name)
    monkeypatch.setattr(os, "fsync", disk_full)
    with pytest.raises(OSError, match="no space"):
        sb.save(sb.fit_global(own), tmp_path / name)
    assert [each.read_text() for each in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize("kind", ["binned", "smooth", "global", "own template"])
def test_csv_holds_the_curve_and_bands(own, kind, tmp_path):
    fit = FITS[kind](own)
    sb.save(fit, tmp_path / "fit.csv")
    table = np.genfromtxt(tmp_path / "fit.csv", delimiter=",", names=True)
    f = table["frequency_hz"]
    assert f.size > 900 and np.all(np.diff(f) > 0) and np.isfinite(table.tolist()).all()
    np.testing.assert_array_equal(table["h2omega"], fit.omega(f))
    np.testing.assert_array_equal([table["low_68"], table["high_68"]], fit.band(f, 0.68))
    np.testing.assert_allclose(table["input"], own_model(f, -11, 1), rtol=1e-5)
    again = sb.read_spectrum(tmp_path / "fit.csv", value_column="high_95")
    np.testing.assert_allclose(again(f), fit.band(f)[1], rtol=1e-9)


@pytest.mark.parametrize("delimiter", ",;\t")
def test_csv_keeps_names_as_text(own, delimiter, tmp_path):
    names = ["=1+1", 'a,"b"\n-2', "x;+3\t@y", "Ω naines"]
    data = own.with_foregrounds([replace(own.foregrounds[0], name=name) for name in names])
    sb.export_csv(sb.fit_global(data), tmp_path / "fit.csv", f=[1e-3])
    header, _ = (tmp_path / "fit.csv").read_text(encoding="utf-8").splitlines()
    cells = next(csv.reader([header], delimiter=delimiter))
    assert not any(cell.lstrip().startswith(tuple("=+-@")) for cell in cells)
    if delimiter == ",":
        assert [cells[i] for i in (-4, -1)] == ["foreground =1+1", "foreground Ω naines"]


@pytest.mark.parametrize("name", ["x.tex", "x.PDF", "x.h5", "x.npz", "x.pkl", "x.json.gz", "x.tsv"])
def test_a_suffix_that_promises_another_format_is_refused(tmp_path, name):
    with pytest.raises(ValueError, match=r"promises .* but save writes JSON: end the name in"):
        sb.save(sb.lisa(), tmp_path / name)
    with pytest.raises(ValueError, match=r"promises .* but export_csv writes CSV"):
        sb.export_csv(sb.lisa(), tmp_path / name)
    assert not os.listdir(tmp_path)


@pytest.mark.parametrize("name", ["x", "x.dat", "x.txt", "x.JSON", "x_0.5", "x.tex.json", "x.fit"])
def test_a_suffix_that_promises_no_other_format_gets_json(tmp_path, name):
    sb.save({"years": 4}, tmp_path / name)
    assert sb.load(tmp_path / name) == {"years": 4}
