"""Checks on a whole study, the same whatever it was imported from."""

import numpy as np
import pandas as pd

from wardrop.network.connectivity import largest_component, reached_from
from wardrop.network.findings import Findings
from wardrop.network.projects import link_changes
from wardrop.network.study import Study
from wardrop.network.trips import link_nodes, sort_trips, zone_nodes
from wardrop.wording import counted, listed, number, percent

CHECK_KINDS = ("islands", "one-way traps", "duplicates", "zones cut off", "project cost")


def check_study(study: Study, findings: Findings) -> None:
    links, nodes = study.links, len(study.nodes)
    tail, head = link_nodes(study)
    touching = largest_component(tail, head, nodes, both_ways=False)
    core = largest_component(tail, head, nodes, both_ways=True)

    def flag(rows: np.ndarray | pd.Series, kind: str, text: str) -> None:
        count = int(rows.sum())
        message = f"{counted(count, 'link')} {text}"
        findings.add("warning", kind, message, count, table="links", ids=links.loc[rows, "link_id"])

    flag(~touching[tail], "islands", "on islands that touch no part of the main network.")
    # Links that lead from some zone to some zone are of use, even where there is no way back.
    zones = zone_nodes(study)
    ends = core | (reached_from(zones, tail, head, nodes) & reached_from(zones, head, tail, nodes))
    advice = " If the roads are two-way, say so (--directions both)." if core.mean() < 0.5 else ""
    trapped = touching[tail] & ~(ends[tail] & ends[head])
    flag(trapped, "one-way traps", f"in one-way traps, which traffic cannot both enter and leave.{advice}")
    same = ["from_node", "to_node", "length", "free_flow_time", "capacity"]
    flag(links.duplicated(same), "duplicates", "repeating another exactly. Each is kept, and adds its capacity.")
    _check_trips(study, core[zones], findings)
    link_changes(study, findings)


def _check_trips(study: Study, joined: np.ndarray, findings: Findings) -> None:
    trips = sort_trips(study)
    lost, total = trips.totals()["unreachable"], trips.trips.sum()
    if not lost:
        if not total:
            zones = study.zones["zone_id"][~joined]
            text = f"{counted(len(zones), 'zone')} cannot both reach the main network and be reached: {listed(zones)}."
            findings.add("warning", "zones cut off", text, len(zones), table="zones", ids=zones)
        return
    origin, destination = trips.origin[trips.unreachable], trips.destination[trips.unreachable]
    # A pair's end that is off the main network is to blame. Where neither is, closed zones bar the way.
    neither = joined[origin] & joined[destination]
    blamed = np.concatenate([end[~joined[end] | neither] for end in (origin, destination)])
    cut_off = study.zones["zone_id"].iloc[pd.Series(blamed).value_counts().index]
    text = f"{number(lost)} trips ({percent(lost / total)}) in {counted(trips.unreachable.sum(), 'pair')} of zones "
    text += f"have no route. Cut off: zone {listed(cut_off)}."
    findings.add("warning", "zones cut off", text, len(cut_off), table="zones", ids=cut_off)
