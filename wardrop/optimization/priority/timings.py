"""Each signal's groups of lanes and its timings: the planner's, or else two phases that suit the flows."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from wardrop.core.errors import InputError
from wardrop.core.wording import listed, number, quoted
from wardrop.network.junctions.approaches import LOST_TIME, JunctionControls
from wardrop.network.junctions.arms import COMPASS, ZONE_ARM, Arm, Junction
from wardrop.network.study import Study
from wardrop.optimization.priority.dataset import ALL, TABLE, TIMINGS_SCHEMA
from wardrop.optimization.priority.delay import Signal
from wardrop.optimization.priority.flows import TurnFlows

COMPASS_WORDS = ("north", "northeast", "east", "southeast", "south", "southwest", "west", "northwest")
# A phase that only pedestrians use gets this share of the green.
PEDESTRIAN_SHARE = 0.25
MIN_DEFAULT_GREEN = 15
# The delay formula has no answer at the saturation flow, which a modelled flow may exceed.
MAX_SATURATION = 0.95
MIN_CYCLE, MAX_CYCLE = 10, 300


@dataclass(frozen=True)
class TimedJunction:
    """`rows` are as the table of timings has them, all filled in, with each approach's `bearing`."""

    name: str
    junction: Junction
    rows: pd.DataFrame
    signal: Signal
    is_default: bool
    is_capped: bool

    def phase_for(self, comes_from: float) -> int:
        """That of the traffic that goes straight on from the nearest approach, or from the one opposite."""
        rows = self.rows.assign(place=self.signal.phase).dropna(subset="bearing")
        apart = _apart(rows["bearing"], comes_from)
        rank = np.minimum(apart, 180 - apart + 20) + 360 * ~rows["movement"].isin([ALL, "through"])
        return int(rows["place"][rank.idxmin()]) if len(rows) else 0


class Timings:
    def __init__(self, study: Study, controls: JunctionControls, flows: TurnFlows, saturation_flow: float) -> None:
        self.study = study
        self.controls = controls
        self.flows = flows
        self.saturation_flow = saturation_flow
        self._links = study.links
        today = controls.today
        self._lanes = (
            today.capacity(self._links["capacity"].to_numpy(), self._links["turn_lanes"].fillna(0).to_numpy())
            / today.lane_capacity
        )

    def of_cluster(self, cluster: int) -> TimedJunction:
        nodes = self.study.nodes["node_id"][self.controls.layout.cluster == cluster].tolist()
        junction = Junction.at(self.study, nodes, self._links)
        arms = [arm for arm in junction.arms if arm.entries and not arm.name.startswith(ZONE_ARM)]
        table = self.study.table(TABLE)
        given = table.loc[table["node_id"].isin(nodes), TIMINGS_SCHEMA.names]
        streets = sorted({arm.street for arm in junction.arms} - {""})
        name = next(
            filter(None, given["junction"]),
            junction.name if len(streets) > 1 else next(iter(streets), "Unnamed junction"),
        )
        own_cycle = self.controls.today.cycle[[link for arm in junction.arms for link in arm.entries]].max()
        cycle = round(self._one_value(given, "cycle", name) or own_cycle)
        rows = self._filled(given if len(given) else self._usual_rows(arms, nodes[0]), junction, arms)
        saturation = self.saturation_flow * rows["lanes"].to_numpy()
        for row in rows.index[(rows["flow"] >= saturation) & rows["is_counted"]]:
            raise InputError(
                f"{_place(row)}: a flow of {number(rows['flow'][row])} cannot pass {number(rows['lanes'][row])} lanes "
                f"even with "
                "no red. Check the flow, the lanes and the saturation flow (--saturation-flow)."
            )
        flow = np.where(rows["is_counted"], rows["flow"], np.minimum(rows["flow"], MAX_SATURATION * saturation))
        if given.empty:
            rows["green"] = self._usual_greens(rows.assign(load=flow / saturation), arms, cycle)
        greens = rows.groupby("phase")["green"].max()
        if greens.sum() > cycle or greens.min() < 1 or not MIN_CYCLE <= cycle <= MAX_CYCLE:
            raise InputError(
                f"The signal at {quoted(name)} (node {nodes[0]}): its phases' greens of {listed(map(number, greens))} "
                f"s do not fit a cycle of "
                f"{cycle} s. Give a cycle from {MIN_CYCLE} to {MAX_CYCLE} s, and greens that add up to no more."
            )
        offset = self._one_value(given, "offset", name)
        phase = greens.index.get_indexer(rows["phase"])
        signal = Signal(
            cycle,
            None if offset is None else round(offset),
            greens.to_numpy(),
            phase,
            rows["green"].to_numpy(),
            flow,
            saturation,
        )
        return TimedJunction(
            name,
            junction,
            rows.assign(cycle=cycle, junction=name),
            signal,
            given.empty,
            bool((flow < rows["flow"]).any()),
        )

    def _one_value(self, given: pd.DataFrame, column: str, name: str) -> float | None:
        values = given[column].dropna().drop_duplicates()
        if len(values) > 1:
            raise InputError(
                f"{_place(values.index[1])}: the {column} differs from that of an earlier row of {quoted(name)}. Keep "
                f"one."
            )
        return float(values.iloc[0]) if len(values) else None

    def _usual_rows(self, arms: list[Arm], node: str) -> pd.DataFrame:
        """The largest street has the first phase. If nothing crosses it, pedestrians have the second."""
        main = max(arms, key=lambda arm: arm.capacity).bearing if arms else 0.0
        rows = [{"approach": arm.name, "phase": 1 + (45 < _apart(arm.bearing, main) < 135)} for arm in arms]
        rows += [{"approach": "", "phase": phase} for phase in (1, 2) if all(row["phase"] != phase for row in rows)]
        return pd.DataFrame(rows).reindex(columns=TIMINGS_SCHEMA.names).assign(node_id=node, movement=ALL)

    def _usual_greens(self, rows: pd.DataFrame, arms: list[Arm], cycle: int) -> pd.Series:
        """A link's own green share, or else in step with each phase's busiest lanes, as Webster has it."""
        usable = cycle - min(LOST_TIME, cycle / 4)
        own = {arm.name: self._links["green_share"].iloc[list(arm.entries)].max() for arm in arms}
        given = (cycle * rows["approach"].map(own).astype(float)).groupby(rows["phase"]).max()
        loads = rows.groupby("phase")["load"].max() + 1e-6
        first = (1 - PEDESTRIAN_SHARE) * usable if (rows["approach"] == "").any() else usable * loads[1] / loads.sum()
        least = min(MIN_DEFAULT_GREEN, usable / 2)
        first = given.fillna({1: usable - given[2]}).fillna(np.clip(first, least, usable - least))[1]
        first = round(float(np.clip(first, 1, usable - 1)))
        second = min(given.fillna(usable - first)[2], cycle - first)
        return rows["phase"].map({1: float(first), 2: float(np.floor(second))})

    def _filled(self, rows: pd.DataFrame, junction: Junction, arms: list[Arm]) -> pd.DataFrame:
        rows = rows.assign(bearing=np.nan, is_counted=rows["flow"].notna())
        for row, one in rows.iterrows():
            if one["lanes"] == 0:
                raise InputError(f"{_place(row)}: lanes is 0. Type a number above 0, or leave it empty.")
            if not one["approach"]:
                rows.loc[row, ["lanes", "flow"]] = [np.fmax(one["lanes"], 1.0), np.nan_to_num(one["flow"])]
                continue
            arm = _named_arm(arms, one["approach"], row)
            rows.loc[row, "bearing"] = arm.bearing
            if np.isnan(one["lanes"]):
                rows.loc[row, "lanes"] = (
                    self._lanes[list(arm.entries)].sum().round(1) if one["movement"] == ALL else 1.0
                )
            if np.isnan(one["flow"]):
                turning = self.flows.of_arm(junction, arm)
                # "All" is what the arm's other rows leave.
                others = [other["movement"] for _, other in rows.iterrows() if other["approach"] == one["approach"]]
                rest = sum(flow for movement, flow in turning.items() if movement not in others)
                rows.loc[row, "flow"] = turning.get(one["movement"], rest)
        return rows


def _named_arm(arms: list[Arm], text: str, row: int) -> Arm:
    word = text.casefold().replace("-", "").replace(" ", "")
    if named := [arm for arm in arms if arm.name.casefold() == text.casefold()]:
        return named[0]
    for place, names in enumerate(zip(map(str.casefold, COMPASS), COMPASS_WORDS, strict=True)):
        nearest = min(arms, key=lambda arm: _apart(arm.bearing, 45 * place), default=None)
        if word in names and nearest and _apart(nearest.bearing, 45 * place) < 50:
            return nearest
    raise InputError(
        f"{_place(row)}: no traffic comes from {quoted(text)}. Choose from {listed(quoted(arm.name) for arm in arms)}."
    )


def _apart(bearing: "float | pd.Series", other: float) -> "float | pd.Series":
    """In degrees, from 0 to 180."""
    return abs((bearing - other + 180) % 360 - 180)


def _place(row: int) -> str:
    return f"The signal timings table, row {row + 1}"
