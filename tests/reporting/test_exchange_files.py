import h5py
import numpy as np
import pandas as pd
import pytest

import wardrop
from tests.networks import make_study


def test_skims_and_trips_go_to_omx_by_zone(tmp_path):
    study = make_study([(7, 30, 2), (30, 4, 5)], {(7, 4): 0.001, (30, 4): 0.002})
    study = study.with_result(wardrop.run(study, "assign")).with_result(wardrop.run(study, "desire-lines"))
    with h5py.File(*wardrop.export(study, tmp_path / "skims.omx")) as file:
        assert (file.attrs["OMX_VERSION"], list(file.attrs["SHAPE"]), list(file["lookup/zone"])) == (
            b"0.2",
            [3, 3],
            [7, 4, 30],
        )
        assert sorted(file["data"]) == ["cost", "distance", "time"]
        np.testing.assert_allclose(file["data/time"], [[0, 7, 2], [np.nan, 0, np.nan], [np.nan, 5, 0]])
    again = wardrop.import_study(study, demand=wardrop.export(study, tmp_path / "trips.omx", table="demand")[0])
    assert again.demand.query("trips > 0").to_numpy().tolist() == study.demand.to_numpy().tolist()
    with pytest.raises(wardrop.InputError, match="assignment that has skims"):
        wardrop.export(study, tmp_path / "lines.omx", run="desire-lines")


def test_a_network_comes_back_from_gmns_with_the_same_traffic(town, tmp_path):
    town = wardrop.edit(town, table="zones", values={"through_traffic": "yes"}, where="zone_id < 9")
    wardrop.export(town, tmp_path / "town.gmns")
    again = wardrop.import_study(tmp_path / "town.gmns")
    assert again.zones["through_traffic"].sum() == 8
    assert again.crs.equals(town.crs)
    assert again.links.hausdorff_distance(town.links).max() < 1e-6
    before, after = (wardrop.run(study, "assign", gap=1e-9, skims=False) for study in (town, again))
    assert (after["objective"], after["total_distance"]) == pytest.approx(
        (before["objective"], before["total_distance"]), rel=1e-5
    )
    bridge = pd.read_csv(tmp_path / "town.gmns/link.csv").query("name == 'Bridge Street' and lanes == 2").iloc[0]
    assert (bridge["capacity"], bridge["free_speed"]) == pytest.approx((1100, 50))


def test_gmns_never_writes_into_a_folder_of_other_files(town, tmp_path):
    (tmp_path / "mine.gmns").mkdir()
    (tmp_path / "mine.gmns/zone.csv").write_text("mine")
    with pytest.raises(wardrop.InputError, match="not a GMNS folder"):
        wardrop.export(town, tmp_path / "mine.gmns")
