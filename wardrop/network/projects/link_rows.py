"""Rows of the projects table that change, close or build a link."""

import geopandas as gpd
import numpy as np
import pandas as pd

from wardrop.core.findings import Findings
from wardrop.core.wording import counted, listed, number
from wardrop.network.geometry import length_km, point_array, straight_lines
from wardrop.network.projects.junction_work import TURN_LANE, TURN_LANE_REMOVAL, lane_km_of
from wardrop.network.projects.rows import Place, ProjectRows
from wardrop.network.projects.schema import BUILD, CHANGE, CLOSE
from wardrop.network.roads.road_classes import OTHER, default_road_classes
from wardrop.network.roads.schema import CONICAL, LINK_VALUES, MAX_BETA
from wardrop.network.study import Study
from wardrop.network.tables import positions


class LinkRows(ProjectRows):
    def __init__(self, study: Study, table: gpd.GeoDataFrame, place: Place) -> None:
        super().__init__(study, table, place)
        self.today = pd.DataFrame()
        self.defaults = default_road_classes().loc[OTHER]

    def filled(self, findings: Findings) -> gpd.GeoDataFrame:
        self.check_values()
        self.find_links()
        self.fill_geometry()
        self.fill_capacity(findings)
        self.fill_time(findings)
        self.fill_curve(findings)
        self.fill_turn_lanes()
        self.describe_work()
        self.report_unused(findings)
        return self.table

    def check_values(self) -> None:
        table = self.table
        self.refuse(
            table["via_node"] != "",
            lambda row: f"to {row['action']} a link takes no via_node. Leave it empty, or use control, ban or allow.",
        )
        for column in ("capacity", "lanes", "speed"):
            wrong = (table[column] == 0) & (table["action"] != CLOSE)
            self.refuse(wrong, lambda _, c=column: f"{c} is 0. To close the link, set the action to close.")  # type: ignore[misc]
        self.refuse(table["beta"] > MAX_BETA, lambda _: f"beta is too large. Type a number up to {MAX_BETA:g}.")
        self.check_node("from_node")
        self.check_node("to_node")
        self.refuse(
            table["from_node"] == table["to_node"],
            lambda _: "from_node and to_node are the same. Name the two ends of the link.",
        )

    def find_links(self) -> None:
        table = self.table
        links = self.study.links
        ends = ["from_node", "to_node"]
        near = links.loc[links["from_node"].isin(table["from_node"]), [*ends, "link_id"]]
        matches = (
            table[[*ends, "link_id"]]
            .reset_index(names="row")
            .merge(near.reset_index(names="link"), on=ends, suffixes=("", "_found"))
        )
        matches = matches[(matches["link_id"] == "") | (matches["link_id"] == matches["link_id_found"])]
        count = matches.groupby("row").size().reindex(table.index, fill_value=0)
        new = (table["action"] == BUILD) | ((table["action"] == "") & (count == 0) & (table["link_id"] == ""))
        self.refuse(
            ~new & (count == 0),
            lambda row: (
                f"no link {row['link_id'] + ' ' if row['link_id'] else ''}runs from {row['from_node']} to "
                f"{row['to_node']}. Check the ids and their order, or set the action to build."
            ),
        )
        self.refuse(
            ~new & (count > 1),
            lambda row: (
                f"{count[row.name]} links run from {row['from_node']} to {row['to_node']} "
                f"({listed(matches.loc[matches['row'] == row.name, 'link_id_found'])}). "
                "Add a link_id column that says which."
            ),
        )
        link = matches.groupby("row")["link"].first().reindex(table.index, fill_value=-1)
        table["link"] = link.where(~new, -1).astype(np.int64)
        table["action"] = table["action"].where(table["action"] == CLOSE, CHANGE).mask(new, BUILD)
        self.refuse(
            table.duplicated(["project", "link"]) & ~new,
            lambda _: "an earlier row of this project changes the same link. Put both changes in one row.",
        )
        self.today = links.reindex(table["link"]).set_axis(table.index)
        table["link_id"] = self.today["link_id"].fillna("")

    def fill_geometry(self) -> None:
        table = self.table
        nodes = self.study.nodes
        new = (table["link"] < 0).to_numpy()
        start, end = (
            point_array(nodes.geometry.iloc[positions(nodes["node_id"], table[column])])
            for column in ("from_node", "to_node")
        )
        own = table.geometry.to_numpy()
        drawn = np.where(table.geometry.isna() | table.geometry.is_empty, straight_lines(start, end), own)
        lines = np.where(new, drawn, self.today["geometry"].to_numpy())
        table["geometry"] = gpd.GeoSeries(lines, index=table.index, crs=self.study.crs)
        table["length"] = table["length"].fillna(self.today["length"])
        if self.study.crs is not None and self.study.info.units.kilometres:
            table["length"] = table["length"].fillna(pd.Series(length_km(lines, self.study.crs), table.index))

    def fill_capacity(self, findings: Findings) -> None:
        table = self.table
        today = self.today
        self.refuse(
            (table["link"] < 0) & table[["capacity", "lanes"]].isna().all(axis=1),
            lambda row: (
                f"no link runs from {row['from_node']} to {row['to_node']}, so this row builds one, and needs a "
                "capacity or lanes. If you meant an existing link, check the order of the nodes."
            ),
        )
        by_lanes = table["capacity"].isna() & table["lanes"].notna() & (table["action"] != CLOSE)
        lane_capacity = today["capacity"] / today["lanes"].where(today["lanes"] > 0)
        self.refuse(
            by_lanes & lane_capacity.isna() & (table["link"] >= 0),
            lambda _: "the network does not say how many lanes this link has today. Give the new capacity.",
        )
        usual = self.defaults["lane_capacity"]
        self.note(findings, by_lanes & lane_capacity.isna(), "capacity", f"{number(usual)} veh/h per lane")
        from_lanes = (table["lanes"] * lane_capacity.fillna(usual)).where(by_lanes)
        table["capacity"] = table["capacity"].where(table["action"] != CLOSE).fillna(from_lanes)
        table["capacity"] = table["capacity"].fillna(today["capacity"])

    def fill_time(self, findings: Findings) -> None:
        table = self.table
        units = self.study.info.units
        untimed = table["free_flow_time"].isna() & (table["speed"].notna() | (table["link"] < 0))
        self.refuse(
            untimed & (table["length"].isna() | (not (units.minutes and units.kilometres))),
            lambda _: "this row needs a free_flow_time, because the network's lengths or units are not known.",
        )
        usual = self.defaults["speed"]
        self.note(findings, untimed & table["speed"].isna(), "speed", f"{number(usual)} km/h")
        from_speed = (60 * table["length"] / table["speed"].fillna(usual)).where(untimed)
        time = table["free_flow_time"].fillna(from_speed).fillna(self.today["free_flow_time"])
        table["free_flow_time"] = time.mask(table["action"] == CLOSE, np.inf)
        self.note(findings, table["length"].isna(), "length", "0")
        table["length"] = table["length"].fillna(0.0)

    def fill_curve(self, findings: Findings) -> None:
        table = self.table
        today = self.today
        self.refuse(
            table["beta"].notna() & (table["link"] >= 0) & (table["beta"] != today["beta"]),
            lambda _: "a project cannot change an existing link's beta. Leave it empty.",
        )
        self.refuse(
            (today["delay_function"] == CONICAL) & (table["alpha"] <= 1),
            lambda row: f"alpha is {number(row['alpha'])}, and the link's delay is conical. Type a number above 1.",
        )
        for column in ("alpha", "beta"):
            usual = self.defaults[column]
            table[column] = table[column].fillna(today[column])
            self.note(findings, table[column].isna(), f"BPR {column}", number(usual))
            table[column] = table[column].fillna(usual)
        table["toll"] = table["toll"].fillna(today["toll"]).fillna(0.0)

    def fill_turn_lanes(self) -> None:
        table = self.table
        self.refuse(table["turn_lanes"] % 1 > 0, lambda _: "turn_lanes is not a whole number. Type one.")
        self.today["turn_lanes"] = self.today["turn_lanes"].fillna(0.0)
        table["turn_lanes"] = table["turn_lanes"].fillna(self.today["turn_lanes"])

    def describe_work(self) -> None:
        table = self.table
        today = self.today
        is_close = np.isclose(table[LINK_VALUES], today[LINK_VALUES].astype(float), rtol=1e-9, atol=0)
        same = pd.DataFrame(is_close, table.index, LINK_VALUES)
        more_turn_lanes = table["turn_lanes"] - today["turn_lanes"]
        only_turn_lanes = same.all(axis=1) & (more_turn_lanes != 0)
        table["has_effect"] = ~same.all(axis=1) | only_turn_lanes
        kinds = {
            "new road": table["action"] == BUILD,
            "closure": table["action"] == CLOSE,
            "widening": ~same["capacity"] & (table["capacity"] > today["capacity"]),
            "lane removal": ~same["capacity"],
            "speed change": ~same["free_flow_time"],
            TURN_LANE: only_turn_lanes & (more_turn_lanes > 0),
            TURN_LANE_REMOVAL: only_turn_lanes,
        }
        table["kind"] = pd.array(np.select(list(kinds.values()), list(kinds), "other change"), dtype="str")
        added = (table["lanes"] - today["lanes"].where(table["link"] >= 0, 0.0)).fillna(1.0).clip(lower=1.0)
        at_junction = more_turn_lanes.abs() * lane_km_of(self.study, TURN_LANE)
        table["lane_km"] = (table["length"] * added).mask(only_turn_lanes, 0.0) + at_junction

    def report_unused(self, findings: Findings) -> None:
        table = self.table
        has_unused = (table["control"] != "") | (table["classes"] != "") | table["penalty"].notna()
        names = table.loc[has_unused, "project"].unique()
        text = f"A control, penalty or classes is not used on a row that changes a link ({listed(names, 3)})."
        findings.add("warning", "project junction values", text, int(has_unused.sum()), table="projects", ids=names)

    def note(self, findings: Findings, rows: pd.Series, what: str, value: str) -> None:
        if not rows.any():
            return
        names = self.table.loc[rows, "project"].unique()
        text = f"{counted(rows.sum(), 'new link')} with no {what}: {value} is used ({listed(names, 3)})."
        findings.add("defaulted", f"project {what}", text, int(rows.sum()), table="projects", ids=names)
