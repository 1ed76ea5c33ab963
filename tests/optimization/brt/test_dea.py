from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise

import highspy
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.optimization.brt.reference import ccr
from wardrop.optimization.brt.dea import Frontier, malmquist


def test_published_ccr_scores(data):
    table = pd.read_csv(data / "dea" / "fls_ccr.csv")
    units = table[["x1", "x2", "y"]].to_numpy(float)
    assert Frontier.of(units, 2).efficiency(units) == pytest.approx(table["ccr"], abs=1e-6)


def test_published_malmquist_indices(data):
    table = pd.read_csv(data / "dea" / "malmquist_jl.csv")
    periods = [rows for _, rows in table.groupby("period")]
    assert len(periods) > 1
    for before, published in pairwise(periods):
        old, new = (rows[["x", "y"]].to_numpy() for rows in (before, published))
        scores = [Frontier.of(frontier, 1).efficiency(units) for frontier in (old, new) for units in (old, new)]
        assert malmquist(*scores) == pytest.approx(published["tfpch"], abs=1e-6)
        assert scores[3] / scores[0] == pytest.approx(published["effch"], abs=1e-6)
        assert malmquist(*scores) * scores[0] / scores[3] == pytest.approx(published["techch"], abs=1e-6)


@settings(max_examples=15)
@given(st.integers(0, 10**6), st.integers(1, 5), st.integers(1, 6), st.sampled_from([1, 8, 450]))
def test_scores_agree_with_the_multiplier_form_over_the_whole_reference_set(seed, inputs, outputs, count):
    random = np.random.default_rng(seed)
    scale = 10.0 ** random.integers(-2, 4, inputs + outputs)
    reference = scale * random.integers(1, 12, (count, inputs + outputs))
    units = np.vstack([reference[:3], scale * random.uniform(0.5, 14, (4, inputs + outputs))])
    expected = [ccr(unit, reference, inputs) for unit in units]
    assert Frontier.of(reference, inputs).efficiency(units) == pytest.approx(expected, rel=1e-6)


def test_scores_are_found_after_another_model_ran_on_more_threads():
    def after_another_model():
        other = highspy.Highs()
        other.setOptionValue("threads", 3)
        other.addVar(0, 1)
        other.run()
        return Frontier.of(np.array([[1.0, 2.0]]), 1).efficiency(np.array([[2.0, 3.0]]))

    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(after_another_model).result() == pytest.approx([0.75])
