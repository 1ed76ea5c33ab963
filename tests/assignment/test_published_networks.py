import numpy as np
import pandas as pd
import pytest

import wardrop

OBJECTIVES = {
    "SiouxFalls": 4_231_335.287,
    "Anaheim": 1_286_032.171,
    "Barcelona": 1_265_654.922,
    "ChicagoSketch": 17_313_018.739,
    "berlin-center": 20_817_213.199,
}


@pytest.mark.parametrize("name", OBJECTIVES)
def test_every_method_reaches_the_known_objective(data, name):
    study = wardrop.import_study(data / f"tntp/{name}_net.tntp", demand=data / f"tntp/{name}_trips.tntp")
    settings = {"skims": False} | ({"toll_weight": 0.02, "distance_weight": 0.04} if "Chicago" in name else {})
    exact = wardrop.run(study, "assign", gap=1e-10, **settings)
    assert exact["converged"]
    assert exact["objective"] == pytest.approx(OBJECTIVES[name], rel=1e-8)
    for algorithm, gap in (("fw", 1e-3), ("bfw", 1e-4)):
        rough = wardrop.run(study, "assign", algorithm=algorithm, gap=gap, **settings)
        links = rough.table("links")
        weighted = settings.get("toll_weight", 0) * links["toll"] + settings.get("distance_weight", 0) * links["length"]
        # By convexity, the objective is above its least by no more than the absolute gap.
        excess = rough["relative_gap"] * (links["flow"] * (links["time"] + weighted)).sum()
        assert rough["converged"]
        assert -0.001 <= rough["objective"] - OBJECTIVES[name] <= excess


def test_sioux_falls_link_flows_are_the_best_known(data):
    study = wardrop.import_study(data / "tntp/SiouxFalls_net.tntp", demand=data / "tntp/SiouxFalls_trips.tntp")
    published = pd.read_csv(data / "tntp/SiouxFalls_flow.tntp", sep=r"\s+", skiprows=1, header=None)[2]
    assert np.abs(wardrop.run(study, "assign", gap=1e-12).table("links")["flow"] - published).max() < 0.01


def test_the_anaheim_shapefile_gives_the_tntp_equilibrium(anaheim):
    result = wardrop.run(anaheim, "assign", gap=1e-10)
    assert result["objective"] == pytest.approx(OBJECTIVES["Anaheim"], rel=1e-8)
    assert result["total_travel_time"] == pytest.approx(1_419_913.85, abs=0.05)
