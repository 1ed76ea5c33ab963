from dataclasses import replace

import geopandas as gpd
import numpy as np
import openpyxl
import pandas as pd
import pypdf
import pytest
from matplotlib import font_manager
from matplotlib.colors import to_rgb
from matplotlib.image import imread

import wardrop
from tests.networks import make_study, two_way
from tests.reporting.browser import ask_page
from wardrop.reporting.figures import font_families
from wardrop.reporting.maps.plane import Plane
from wardrop.reporting.maps.printed_map import map_figure
from wardrop.reporting.maps.scene import Cartographer
from wardrop.reporting.palette import COLORS

NAMES = ["<script>alert(1)</script>", "=1+1", "{{ 7*7 }} #emph[x] $a_1$", '"&amp;" </script> `${x}`']
HOVER = """
const { map, shown } = frame.wardrop;
await pause();
const layers = Object.fromEntries(shown.layers.map(({ layer, group }) => [layer.title, group.getLayers()]));
const line = layers["Projects"].filter((one) => one.getTooltip?.()).pop();
const at = map.latLngToContainerPoint(line.getCenter());
const move = new frame.MouseEvent("mousemove", { clientX: at.x, clientY: at.y, bubbles: true });
frame.document.querySelector("canvas").dispatchEvent(move);
await pause();
const text = (selector) => [...frame.document.querySelectorAll(selector)].map((one) => one.textContent);
return { roads: layers["Roads"].length, tip: text(".leaflet-tooltip td"), labels: text(".wardrop-label"),
         legend: text(".wardrop-legend p"), switches: text(".leaflet-control-layers label"), maps: text("option") };
"""


@pytest.fixture(scope="module")
def awkward():
    """A solved study in which every name looks like markup or a formula."""
    places = {node: (2 * (node % 3), 1.5 * (node // 3)) for node in range(5)}
    rows = [
        {"project": name, "from_node": i, "to_node": i + 1, "capacity": 300, "cost": 1} for i, name in enumerate(NAMES)
    ]
    study = make_study(two_way(*((i, i + 1, 2) for i in range(4))), {(0, 4): 200}, rows, places=places)
    study = study.with_table("links", study.links.assign(name=NAMES * 2, **{"=own field name": 7, "=own field nr": 8}))
    study = study.with_info(name=NAMES[0], credit=NAMES[3])
    return study.with_result(wardrop.run(study, "design", budget=9))


def pdf_pages(path):
    return [" ".join(page.extract_text().replace("\u200b", "").split()) for page in pypdf.PdfReader(path).pages]


def test_the_report_answers_on_its_first_page(planned_town, tmp_path):
    first, *rest = pdf_pages(*wardrop.export(planned_town, tmp_path / "report.pdf"))
    design = planned_town.results["design"]
    for words in (*design["selected"], f"{design['saving'] / 60:,.0f} vehicle-hours", "Proven best", "The plan"):
        assert words in first
    for words in (
        "What was left out, and why",
        "Convergence",
        "Demand is fixed",
        "wardrop design STUDY --from-defaults --budget 60",
        "is invented",
    ):
        assert words in " ".join(rest)


def test_an_out_of_date_result_says_so_in_the_report(awkward, tmp_path):
    edited = awkward.with_table("demand", awkward.demand.assign(trips=1.0))
    assert "Out of date: the demand changed" in pdf_pages(*wardrop.export(edited, tmp_path / "report.pdf"))[0]


@pytest.mark.parametrize(
    ("view", "present", "absent"),
    [("plan", "chosen", "jammed"), ("flows", "jammed", "less"), ("change", "less", "jammed")],
)
def test_a_png_map_is_drawn_in_the_palette(planned_town, tmp_path, view, present, absent):
    pixels = imread(*wardrop.export(planned_town, tmp_path / "map.png", map=view, paper="A5"))[..., :3]
    assert pixels.shape[:2] == (1166, 1654)
    # Leaves out the legend.
    pixels = pixels[:, :1200]
    counts = {name: (np.abs(pixels - to_rgb(COLORS[name])).max(axis=2) < 0.01).sum() for name in (present, absent)}
    assert counts[present] > 300
    assert counts[absent] == 0


def test_the_scale_bar_is_true_far_north(awkward):
    plane = Plane.of(awkward)
    ends = plane.place(np.array([[500_000.0, 6_650_000], [502_000, 6_650_000]]))
    length, label = plane.scale_bar(ends[0, 1], 1.2 * (ends[1, 0] - ends[0, 0]))
    assert label == "2 km"
    assert length == pytest.approx(ends[1, 0] - ends[0, 0], rel=0.005)


def test_the_web_map_works_offline_and_names_stay_text(awkward, tmp_path):
    found = ask_page(*wardrop.export(awkward, tmp_path / "map.html"), "const frame = window;" + HOVER)
    assert found["roads"] == 8
    assert found["labels"] == NAMES
    assert found["tip"][:2] == [NAMES[-1], "Chosen"]
    assert "Chosen" in found["legend"]
    assert [text.strip() for text in found["switches"]][:2] == ["Projects", "Roads"]
    assert found["maps"] == ["The plan", "Traffic with the plan", "Traffic before and after"]


def test_the_html_report_works_offline_and_names_stay_text(awkward, tmp_path):
    probe = f"""const frame = document.querySelector("iframe").contentWindow;
        const map = await (async () => {{ {HOVER} }})();
        return [map, document.body.innerText, [...document.images].map((image) => image.naturalWidth)];"""
    found, text, pictures = ask_page(*wardrop.export(awkward, tmp_path / "report.html", report=True), probe)
    assert all(name in text for name in NAMES)
    assert found["tip"][0] == NAMES[-1]
    assert len(pictures) >= 4
    assert min(pictures) > 1000


def test_names_stay_text_in_a_pdf(awkward, tmp_path):
    text = " ".join(pdf_pages(*wardrop.export(awkward, tmp_path / "report.pdf")))
    assert all(name in text for name in NAMES)


def test_names_stay_text_in_spreadsheets(awkward, tmp_path):
    book = openpyxl.load_workbook(*wardrop.export(awkward, tmp_path / "plan.xlsx"))
    assert [cell.value for cell in book["projects"]["A"]] == ["project", *NAMES]
    assert not [cell for sheet in book for row in sheet for cell in row if cell.data_type == "f"]
    table = pd.read_csv(*wardrop.export(awkward, tmp_path / "links.csv"))
    assert table["name"][1] == "'=1+1"
    assert "'=own field name" in table


@pytest.mark.parametrize("ending", ["geojson", "gpkg", "shp"])
def test_gis_exports_keep_flows_places_and_the_users_fields(awkward, tmp_path, ending):
    files = wardrop.export(awkward, tmp_path / f"out.{ending}", table="links")
    layer = gpd.read_file(files[0])
    links = awkward.results["design"].table("links")
    if ending == "shp":
        key = pd.read_csv(files[-1])
        layer = layer.rename(columns=dict(zip(key["field"], key["full_name"].str.lstrip("'"), strict=True)))
    columns = ["link_id", "name", "flow", "=own field name", "=own field nr"]
    assert layer[columns].to_numpy().tolist() == links[columns].to_numpy().tolist()
    assert layer.to_crs(links.crs).hausdorff_distance(links).max() < 0.01


def test_a_network_with_no_coordinates_still_exports(data, tmp_path):
    study = wardrop.import_study(data / "tntp/Braess_net.tntp", demand=data / "tntp/Braess_trips.tntp")
    study = study.with_result(wardrop.run(study, "assign"))
    assert "552 vehicle time units" in pdf_pages(*wardrop.export(study, tmp_path / "r.pdf"))[0]
    assert (
        ask_page(
            *wardrop.export(study, tmp_path / "m.html"), "return wardrop.shown.layers.at(-1).group.getLayers().length"
        )
        == 5
    )


@pytest.mark.parametrize("subtitle", [None, "A page of its own"])
def test_a_long_legend_stays_on_its_map(planned_town, subtitle):
    result = planned_town.results["assign"]
    scene = Cartographer().scene(planned_town, result.maps[0], result)
    figure = map_figure(replace(scene, drawings=scene.drawings * 2), (8.27, 4), subtitle=subtitle)
    texts = [text for text in figure.axes[0].texts if text.get_text()]
    assert [text.get_text() for text in texts].count("Built-up area") == 2
    assert all(0 <= text.get_window_extent().y0 < figure.bbox.height for text in texts)


@pytest.mark.parametrize(
    ("unit", "expected"),
    [
        ("million EUR", "EUR"),
        ("MEUR", "EUR"),
        ("M€", "€"),
        ("millions of baht", "baht"),
        ("£'000", "£"),
        ("million", "money"),
        ("cost units", "money"),
    ],
)
def test_plain_money_is_named_by_the_studys_currency(awkward, unit, expected):
    assert awkward.with_info(cost_unit=unit).info.fill("money per tonne") == f"{expected} per tonne"


def test_thai_persian_and_chinese_names_are_drawn_with_real_letters(awkward, tmp_path):
    names = ["ถนนสุขุมวิท", "خیابان ولیعصر", "长安街"]
    fonts = [font_manager.get_font(font_manager.findfont(family)) for family in font_families()]
    if not all(any(font.get_char_index(ord(name[0])) for font in fonts) for name in names):
        pytest.skip("needs fonts for Thai and Chinese")
    study = awkward.with_table("projects", awkward.projects.head(3).assign(project=names))
    study = study.with_result(wardrop.run(study, "design", budget=9))
    # A letter that no font has is drawn from a font of boxes.
    page = wardrop.export(study, tmp_path / "map.svg")[0].read_text("utf-8")
    assert all(name in page for name in names)
    assert "LastResort" not in page
    assert names[2] in pdf_pages(*wardrop.export(study, tmp_path / "report.pdf"))[0]


def test_a_shapefiles_key_counts_the_texts_that_were_too_long_for_it(awkward, tmp_path):
    study = awkward.with_table("links", awkward.links.assign(remark=["é" * 128, *["é" * 127] * 7]))
    key = pd.read_csv(wardrop.export(study, tmp_path / "links.shp", run=["inputs"])[-1]).set_index("full_name")
    assert key["texts_cut_at_254_bytes"].loc[lambda counts: counts > 0].to_dict() == {"remark": 1}
