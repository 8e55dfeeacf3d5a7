import tracemalloc

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from saddlepath import DataError
from saddlepath.series import (
    baxter_king_filter,
    difference_filter,
    hamilton_filter,
    hp_filter,
    linear_trend_filter,
    load_data,
)

FILTERS = [linear_trend_filter, difference_filter, hp_filter, baxter_king_filter, hamilton_filter]


@pytest.fixture
def gdp():
    return 100 * np.log(load_data("us_gdp")["gdp"])


@pytest.mark.parametrize(
    ("name", "first", "last"),
    [
        ("us_gdp", "1947Q1", "2004Q4"),
        ("us_macro", "1959Q1", "2009Q3"),
        ("us_payrolls", "1939-01", "2019-09"),
        ("us_annual", "1950", "2019"),
        ("countries_gdp", "1951", "2019"),
    ],
)
def test_data_sets_are_complete_and_documented(name, first, last):
    data = load_data(name)
    assert data.index.equals(pd.period_range(pd.Period(first), pd.Period(last)))
    assert (data > 0).all(axis=None)
    documented = [line.split(":")[0] for line in data.attrs["about"].splitlines()]
    assert documented == ["Origin", "Vintage", "Terms", *data.columns]


def test_an_unknown_data_set_gets_the_nearest_name():
    with pytest.raises(DataError, match="Did you mean us_gdp"):
        load_data("us-gdp")


def test_table_2_1_of_krueger(gdp):
    """Each printed entry of Krueger (2007), Table 2.1, to one unit of its last digit."""
    printed = [
        (difference_filter(gdp, 4), [3.3, 2.6, -3.1, 12.6, 88.6, 54.0], [83, 54, 21, -9, -20]),
        (hp_filter(gdp), [0, 1.7, -6.2, 3.8, 53.9], [84, 60, 32, 8, -10]),
    ]
    for split, levels, autocorrelations in printed:
        x = split.cycle.dropna().to_numpy()
        ours = [x.mean(), x.std(), x.min(), x.max(), 100 * (x > 0).mean(), 100 * (x > 3.3).mean()]
        assert_allclose(ours[: len(levels)], levels, atol=0.1, rtol=0)
        d = (x - x.mean()) / x.std()
        ours = [100 * np.mean(d[j:] * d[:-j]) for j in range(1, 6)]
        assert_allclose(ours, autocorrelations, atol=1, rtol=0)


def test_filters_equal_those_of_statsmodels():
    """The cycles of 100 log GDP in rows 20, 100 and 180, from statsmodels 0.15.0."""
    expected = [
        [-0.1677781, 0.3500462, -0.4439147],
        [-0.1116573, 0.5978797, 0.1481927],
        [1.1078738, 3.6706389, 0.4483044],
    ]
    y = 100 * np.log(load_data("us_macro")["gdp"].to_numpy())
    cycles = [f(y).cycle[[20, 100, 180]] for f in (hp_filter, baxter_king_filter, hamilton_filter)]
    assert_allclose(cycles, expected, atol=1e-7, rtol=0)


@pytest.mark.parametrize("length", [3, 4, 5, 60])
@pytest.mark.parametrize("smoothing", [0, 6.25, 1600])
def test_hp_solves_its_least_squares_problem(gdp, length, smoothing):
    y = gdp.to_numpy()[:length]
    design = np.vstack([np.eye(length), smoothing**0.5 * np.diff(np.eye(length), 2, axis=0)])
    trend = np.linalg.lstsq(design, np.pad(y, (0, length - 2)), rcond=None)[0]
    assert_allclose(hp_filter(y, smoothing).trend, trend, atol=1e-8, rtol=0)


def test_the_stiffest_hp_trend_is_the_least_squares_line(gdp):
    line = np.polyval(np.polyfit(range(len(gdp)), gdp, 1), range(len(gdp)))
    assert_allclose(linear_trend_filter(gdp).trend, line, atol=1e-9, rtol=0)
    assert_allclose(hp_filter(gdp, 1e20).trend, line, atol=1e-6, rtol=0)


def test_hp_filters_a_million_points_in_linear_memory():
    wave = np.cos(2 * np.pi * np.arange(10**6) / 32)
    tracemalloc.start()
    cycle = hp_filter(wave).cycle
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    bend = 6400 * (1 - np.cos(2 * np.pi / 32)) ** 2
    assert_allclose(cycle[1000:-1000], bend / (1 + bend) * wave[1000:-1000], atol=1e-8)
    assert peak < 20 * wave.nbytes


@pytest.mark.parametrize("split", FILTERS)
def test_any_container_gives_the_same_cycle(gdp, split):
    labelled = split(gdp)
    assert (labelled.cycle.name, labelled.cycle.index[0]) == ("gdp", pd.Period("1947Q1"))
    assert_allclose((labelled.trend + labelled.cycle - gdp).dropna(), 0, atol=1e-10)
    assert_allclose(split(gdp.to_list()).cycle, labelled.cycle)
    assert_allclose(split(gdp.to_timestamp().astype("Float64")).cycle, labelled.cycle)

    frame = pd.DataFrame({"whole": gdp, "short": gdp["1960":"1999"]})
    cycles = split(frame).cycle
    assert_allclose(cycles["whole"], labelled.cycle)
    assert_allclose(cycles["short"], split(gdp["1960":"1999"]).cycle.reindex(gdp.index))
    assert_allclose(split(frame.to_numpy()).cycle, cycles)


@pytest.mark.parametrize("split", FILTERS)
@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda y: y.mask(y.index == "1980Q2"), "missing value at 1980Q2"),
        (lambda y: y.mask(y.index == "1980Q2").to_frame(), "Column 'gdp' has a missing"),
        (lambda y: [*y, -np.inf], "infinite value .* position 232"),
        (lambda y: y.drop(pd.Period("1980Q2")), "missing between 1980Q1 and 1980Q3"),
        (lambda y: y.drop(pd.Period("1980Q2")).to_timestamp(), "missing between 1980-01-01"),
        (lambda y: y[::-1], "Dates must increase"),
        (lambda y: y[:1], "too short"),
        (lambda y: [], "too short"),
        (lambda y: y.to_timestamp().reset_index(), "real numbers only"),
        (lambda y: ["a"] * 50, "real numbers only"),
        (lambda y: None, "a row for each date"),
    ],
)
def test_bad_data_is_named(gdp, split, spoil, message):
    with pytest.raises(DataError, match=message):
        split(spoil(gdp))


@pytest.mark.parametrize(
    ("split", "setting"),
    [
        (hp_filter, {"smoothing": -1}),
        (hp_filter, {"smoothing": np.nan}),
        (difference_filter, {"lag": 0}),
        (baxter_king_filter, {"longest": 4}),
        (hamilton_filter, {"horizon": 2.5}),
    ],
)
def test_bad_settings_are_named(gdp, split, setting):
    with pytest.raises(DataError, match=next(iter(setting))):
        split(gdp, **setting)
