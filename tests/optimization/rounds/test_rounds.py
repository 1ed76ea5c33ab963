from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pyogrio
import pypdf
import pytest
import shapely

import wardrop
from tests.networks import make_study, two_way
from tests.optimization.rounds.cases import best_cost, partial_plan, random_case, rounds_study
from wardrop.core.progress import Monitor
from wardrop.optimization.rounds.case import Case, Inputs, Round, day_patterns
from wardrop.optimization.rounds.checker import drive, plan_faults
from wardrop.optimization.rounds.legs import Legs
from wardrop.optimization.rounds.model import RoundSettings

DEPOT = {"place": "D", "kind": "depot", "x": 0, "y": 0}


def case_of(study, **values):
    settings = RoundSettings(**study.settings["rounds"] | values)
    inputs = Inputs(study, settings)
    legs = Legs(study, inputs.places, settings, Monitor())
    return Case(inputs.places, inputs.fleet, legs.km, legs.minutes, inputs.days, settings)


def stop(name, x, y=0, amount=1, **more):
    return {"stop": name, "x": x, "y": y, "amount": amount, "service_time": 0, **more}


@pytest.mark.parametrize(
    ("name", "full", "partial"),
    [("c101C5", 257.75, 257.75), ("r104C5", 136.69, 136.69), ("rc105C5", 241.30, 233.77), ("rc108C5", 253.93, 253.93)],
)
def test_the_five_customer_optima(data, name, full, partial):
    study = wardrop.import_study(data / "evrptw" / f"{name}.txt")
    for charging, distance in (("full", full), ("partial", partial)):
        run = wardrop.run(study, "rounds", charging=charging)
        assert (run["vehicles"], round(run["distance"], 2)) == (2, distance)


def test_by_distance_alone_c101c5_takes_a_third_truck(data):
    run = wardrop.run(wardrop.import_study(data / "evrptw" / "c101C5.txt"), "rounds", objective="distance")
    assert (run["vehicles"], round(run["distance"], 2)) == (3, 247.15)


@pytest.mark.parametrize(
    ("file", "iterations", "trucks", "best", "gap"),
    [
        ("evrptw/c101_21.txt", 1500, 12, 1043.38, 0.02),
        ("cvrp/X-n101-k25.vrp", 2000, None, 27_591, 0.02),
        ("pvrpif/Milano_020_4_0.geojson", None, 2, 562, 0),
    ],
)
def test_published_cases(data, file, iterations, trucks, best, gap):
    run = wardrop.run(wardrop.import_study(data / file), "rounds", iterations=iterations, time_limit=0)
    assert run["unserved"] == []
    assert trucks in (None, run["vehicles"])
    assert best <= run["distance"] <= best * (1 + gap)


def test_the_checker_passes_the_published_routes_and_fails_two_under_full_charging(data):
    study = wardrop.import_study(data / "evrptw" / "c101_21.txt")
    case = case_of(study)
    rows = {name: row for row, name in enumerate(case.places["name"])}
    places = case.places.assign(
        x=case.places.geometry.x, y=case.places.geometry.y, power=case.places["power"].fillna(0)
    )
    published = pd.read_csv(data / "evrptw" / "c101_21-best-partial.tsv", sep="\t")["CONFIGURATION"][0]
    rounds = []
    for route in filter(None, (part.strip(";") for part in published.split("D0"))):
        order = [rows[name] for name in route.split(";")]
        way = places.iloc[[rows["D0"], *order, rows["D0"]]]
        legs = np.hypot(*np.diff(way[["x", "y"]], axis=0).T)
        taken = partial_plan(way.to_dict("records"), legs, case.fleet.iloc[0].to_dict() | {"shift": 1e4})[1]
        rounds.append(Round(0, 0, tuple(order), tuple(taken[1:-1].clip(0))))
    assert plan_faults(case, rounds, []) == []
    assert sum(visit.km for one in rounds for visit in drive(case, one)[0]) == pytest.approx(1043.3818, abs=1e-4)
    to_full = case_of(study, charging="full")
    assert (len(rounds), sum(bool(drive(to_full, one)[1]) for one in rounds)) == (12, 2)


@pytest.mark.parametrize(
    ("seed", "charging"), [(2, "full"), (2, "partial"), (6, "full"), (10, "partial"), (11, "full"), (12, "partial")]
)
def test_small_cases_with_windows_a_tip_and_two_chargers_equal_brute_force(seed, charging):
    stops, depots, truck = random_case(seed)
    run = wardrop.run(rounds_study(stops, depots, [truck]), "rounds", charging=charging)
    assert run["charges"] > 0
    assert (len(run["unserved"]), run["cost"]) == pytest.approx(
        best_cost(stops, depots, truck, charging == "full"), abs=1e-3
    )


@pytest.mark.parametrize(
    ("places", "charges", "change", "fault"),
    [
        ((0, 1, 3, 4), (0, 0, 0, 20), {}, None),
        ((0, 1, 4), (0, 0, 20), {}, "comes home loaded"),
        ((1, 0, 3, 4), (0, 0, 0, 20), {}, "too late"),
        ((0, 1, 3), (0, 0, 0), {}, "below the reserve"),
        ((0, 1, 3, 4), (0, 0, 0, 45), {}, "overfull"),
        ((0, 1, 3, 4), (0, 0, 20, 0), {}, "cannot charge there"),
        ((0, 3, 4), (0, 0, 20), {}, "B has 0 visits"),
        ((0, 1, 3, 4), (0, 0, 0, 20), {"capacity": 1.5}, "overloaded"),
        ((0, 1, 3, 4), (0, 0, 0, 20), {"end": 70}, "shift is over"),
        ((0, 1, 3, 4), (0, 0, 0, 20), {"count": 0}, "there are not 1 trucks"),
    ],
)
def test_the_checker_finds_each_fault(places, charges, change, fault):
    depots = [
        DEPOT,
        {"place": "T", "kind": "tip", "x": 30, "y": 0, "service_time": 0},
        {"place": "C", "kind": "charger", "x": 20, "y": 0, "power": 60},
    ]
    truck = {"vehicle": "E", "capacity": 2, "battery": 45, "energy_use": 1}
    case = case_of(rounds_study([stop("A", 10, latest=15), stop("B", 20)], depots, [truck]))
    faults = plan_faults(replace(case, fleet=case.fleet.assign(**change)), [Round(0, 0, places, charges)], [])
    assert any(fault in text for text in faults) if fault else faults == []


def test_stops_that_cannot_be_served_have_their_reasons_and_the_rest_are_planned():
    stops = [
        stop("fine", 5),
        stop("heavy", 5, amount=9),
        stop("early", 10, latest=5),
        stop("far", 40),
        stop("extra", 8, amount=5),
    ]
    truck = {"vehicle": "E", "capacity": 5, "count": 1, "battery": 50, "energy_use": 1}
    run = wardrop.run(rounds_study(stops, [DEPOT], [truck]), "rounds")
    assert {one["stop"]: one["reason"] for one in run["unserved"]} == {
        "heavy": "too heavy",
        "early": "window",
        "far": "out of range",
        "extra": "no truck free",
    }
    assert [one["stops"] for one in run["rounds"]] == [["fine"]]
    assert (run["collected"], run["uncollected"]) == (1, 16)


def test_a_plan_that_serves_nothing_can_be_saved_and_reported(tmp_path):
    study = rounds_study([stop("heavy", 5, amount=9)], [DEPOT], [{"vehicle": "V", "capacity": 5}])
    run = wardrop.run(study, "rounds")
    assert (run.summary[0], run["vehicles"]) == ("No stop can be served.", 0)
    wardrop.save_study(study.with_result(run), tmp_path / "study.gpkg")
    wardrop.export(wardrop.open_study(tmp_path / "study.gpkg"), tmp_path / "report.pdf")
    assert "too heavy" in pypdf.PdfReader(tmp_path / "report.pdf").pages[0].extract_text()


def test_days_are_chosen_so_that_one_truck_does_the_week():
    stops = [stop(f"S{n}", 5, n, amount=5, visits=visits) for n, visits in enumerate([2, 2, 1])]
    run = wardrop.run(rounds_study(stops, [DEPOT], [{"vehicle": "V", "capacity": 5, "fixed_cost": 100}]), "rounds")
    days = {name: [one["day"] for one in run["rounds"] if name in one["stops"]] for name in ("S0", "S1", "S2")}
    assert (run["vehicles"], sorted(days.values())) == (1, [[1, 4], [2, 5], [3]])
    assert run["cost"] == pytest.approx(500 + run["distance"])
    assert day_patterns(2, 4) == [(0, 2), (1, 3)]


def test_a_mixed_fleet_takes_the_cheaper_truck_where_its_range_allows():
    fleet = [
        {"vehicle": "D", "capacity": 1, "cost_km": 2, "fuel_use": 0.5},
        {"vehicle": "E", "capacity": 1, "battery": 30, "energy_use": 1},
    ]
    run = wardrop.run(rounds_study([stop("near", 10), stop("far", 20)], [DEPOT], fleet), "rounds", compare=True)
    assert {one["vehicle"]: one["stops"] for one in run["rounds"]} == {"E 1": ["near"], "D 1": ["far"]}
    assert (run["cost"], run["co2"]) == pytest.approx((20 + 80, 20 * 0.25 + 20 * 2.68))
    assert (run["fleets"]["diesel"]["cost"], len(run["fleets"]["electric"]["unserved"])) == (120, 1)


def test_trucks_obey_one_way_streets_turn_bans_and_truck_bans():
    places = {1: (0, 0), 2: (1, 0), 3: (2, 0), 4: (1, 1), 5: (3, 0), 6: (-1, 0)}
    roads = make_study(two_way((1, 2, 1), (2, 3, 1), (2, 4, 1), (4, 3, 1), (3, 5, 1), (6, 1, 1)), places=places)
    point = roads.nodes.set_index("node_id").geometry

    def run(study):
        study = study.with_table("stops", pd.DataFrame({"stop": ["S"], "amount": 1, "geometry": point["5"]}))
        study = study.with_table("depots", pd.DataFrame({"place": ["D"], "kind": "depot", "geometry": point["1"]}))
        return wardrop.run(study, "rounds", compare=False)

    ban = pd.DataFrame({"from_node": ["1"], "via_node": "2", "to_node": "3", "banned": True})
    no_trucks = roads.links.assign(banned_classes=np.where(roads.links.index.isin([2, 3]), "truck", ""))
    changed = [
        roads,
        roads.with_table("links", roads.links.drop(index=2)),
        roads.with_table("turns", ban),
        roads.with_table("links", no_trucks),
    ]
    runs = list(map(run, changed))
    assert [one["distance"] for one in runs] == pytest.approx([6, 7, 7, 8], abs=0.01)
    assert runs[3].table("rounds").geometry[0].distance(point["4"]) < 0.01
    assert run(roads.with_table("links", roads.links.drop(index=9)))["unserved"] == [{"stop": "S", "reason": "no road"}]


@pytest.fixture(scope="module")
def collected(town):
    return town.with_result(wardrop.run(town, "rounds", iterations=10, trucks="electric"))


def test_the_same_seed_and_iterations_give_the_same_plan(town, collected):
    first = collected.results["rounds"]["rounds"]
    again, other = (
        wardrop.run(town, "rounds", iterations=10, trucks="electric", seed=seed)["rounds"] for seed in (1, 2)
    )
    assert first == again != other


def test_stop_gives_the_best_so_far(town):
    monitor = Monitor(lambda progress: progress.point and monitor.stop())
    run = wardrop.run(town, "rounds", monitor=monitor, iterations=10**9, time_limit=0)
    assert run["collected"] == pytest.approx(town.table("stops")["amount"].sum())


def test_rounds_follow_the_streets_and_leave_as_sheets_gpx_and_geopackage(collected, tmp_path):
    run = collected.results["rounds"]
    rounds = run.table("rounds")
    assert list(rounds.length / 1000) == pytest.approx(list(rounds["km"]), rel=0.01)
    name = rounds["round"][0]
    wardrop.export(collected, tmp_path / "sheets.pdf", handout=True, frame=name)
    text = " ".join(" ".join(page.extract_text().split()) for page in pypdf.PdfReader(tmp_path / "sheets.pdf").pages)
    positions = [text.index(f"{one} ") for one in run["rounds"][0]["stops"]]
    assert positions == sorted(positions)
    wardrop.export(collected, tmp_path / "all.gpx")
    tracks = pyogrio.read_dataframe(tmp_path / "all.gpx", layer="tracks")
    assert list(tracks["name"]) == list(rounds["round"])
    assert shapely.hausdorff_distance(tracks.to_crs(rounds.crs).geometry[0], rounds.geometry[0]) < 1
    wardrop.export(collected, tmp_path / "one.gpx", frame=name)
    assert len(ElementTree.parse(tmp_path / "one.gpx").findall("{*}trk")) == 1
    wardrop.export(collected, tmp_path / "rounds.gpkg")
    assert pyogrio.read_dataframe(tmp_path / "rounds.gpkg", layer="visits")["handled"].sum() == pytest.approx(
        2 * run["collected"]
    )


def test_a_waste_plan_becomes_stops_and_tips_in_one_step(town):
    study = town.with_result(waste := wardrop.run(town, "waste", objectives="cost", gap=0.2))
    run = wardrop.run(study, "rounds", from_waste=0, iterations=5, compare=False)
    assert run["collected"] + run["uncollected"] == pytest.approx(waste["tonnes"])
    tips = run.table("places").query("kind == 'tip'")
    assert set(tips["place"]) == {one["site"] for one in waste["facilities"] if one["type"] == "sorting"}
    stops = wardrop.edit(study, stops_from_waste=100).table("stops")
    assert (len(stops), stops["amount"].sum()) == pytest.approx((100, waste["tonnes"]))
