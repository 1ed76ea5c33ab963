import pytest

import wardrop
from tests.networks import write_text

VRPLIB = """NAME : tiny
TYPE : CVRP
DIMENSION : 3
EDGE_WEIGHT_TYPE : {}
CAPACITY : 10
{}
DEMAND_SECTION
1 0
2 4
3 5
DEPOT_SECTION
1
-1
EOF
"""
COORDINATES = "NODE_COORD_SECTION\n1 0 0\n2 1 1\n3 2 0"


def stops_from(tmp_path, heading, *rows):
    lines = [f"name,lon,lat,{heading}", *(f"S{n},9.5{n},47.1,{row}" for n, row in enumerate(rows))]
    return wardrop.import_study(stops=write_text(tmp_path / "stops.csv", "\n".join(lines)))


@pytest.mark.parametrize(
    ("heading", "cell", "time"),
    [
        *(("earliest", cell, "07:30") for cell in ("7:30", "07:30:00", "7h30", "7:30 AM", "0730", "7.5", "450")),
        ("earliest", "2 pm", "14:00"),
        ("earliest", "12:15 a.m.", "00:15"),
        ("window start (min)", "20", "00:20"),
    ],
)
def test_times_of_day(tmp_path, heading, cell, time):
    assert stops_from(tmp_path, f"amount,{heading}", f"1,{cell}").table("stops")["earliest"][0] == time


def test_units_in_headings_are_converted(tmp_path):
    study = stops_from(tmp_path, "weight (kg),service time (s)", "250,90")
    fleet = write_text(tmp_path / "fleet.csv", "type,payload (kg),shift (min),diesel use (l/100 km)\nA,9000,450,55")
    study = wardrop.import_study(study, fleet=fleet)
    assert study.table("stops").loc[0, ["amount", "service_time"]].tolist() == [0.25, 1.5]
    assert study.table("fleet").loc[0, ["capacity", "shift", "fuel_use"]].tolist() == pytest.approx([9, 7.5, 0.55])


@pytest.mark.parametrize(
    ("heading", "row", "message"),
    [
        ("amount,earliest", "1,soon", 'stops.csv, row 2: earliest is "soon". Type a time of day'),
        ("amount,earliest,latest", "1,9:00,8:00", "row 2: latest .* before the earliest"),
        ("amount,visits", "1,9", "row 2: visits .* from 1 to 7"),
        ("amount (t/week)", "1", "tonnes of one visit"),
        ("amount (m3)", "1", "must be in tonnes"),
    ],
)
def test_wrong_cells_are_named(tmp_path, heading, row, message):
    with pytest.raises(wardrop.InputError, match=message):
        stops_from(tmp_path, heading, row)


@pytest.mark.parametrize(
    ("rule", "section", "distance"),
    [
        ("EUC_2D", COORDINATES, 1 + 1 + 2),
        ("CEIL_2D", COORDINATES, 2 + 2 + 2),
        ("EXPLICIT\nEDGE_WEIGHT_FORMAT : FULL_MATRIX", "EDGE_WEIGHT_SECTION\n0 1 9\n9 0 2\n4 9 0", 1 + 2 + 4),
    ],
)
def test_a_vrplib_file_keeps_its_own_distances(tmp_path, command, rule, section, distance):
    command("import", write_text(tmp_path / "tiny.vrp", VRPLIB.format(rule, section)), "-o", "tiny.gpkg")
    answer = command("rounds", "tiny.gpkg", "--seed", 3, "--time-limit", 5)
    assert (answer["vehicles"], answer["distance"], answer["unserved"]) == (1, distance, [])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (VRPLIB.format("EUC_2D", COORDINATES)[:110], "damaged or incomplete"),
        (VRPLIB.format("EUC_2D", COORDINATES + "\nPRIZE_SECTION\n1 0\n2 1\n3 1"), "PRIZE, which rounds do not model"),
        (VRPLIB.format("EUC_2D", COORDINATES).replace(": 3", ": 30001"), "up to 3,000"),
        ("StringID Type x y demand\nD0 d 1 one 0 0 9 0\n", "line 2"),
    ],
)
def test_a_routing_file_that_cannot_be_used_is_refused(tmp_path, text, message):
    with pytest.raises(wardrop.InputError, match=message):
        wardrop.import_study(write_text(tmp_path / "case.txt", text))
