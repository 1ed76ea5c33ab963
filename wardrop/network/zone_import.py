"""The part of an import that settles zones and their trips."""

import geopandas as gpd
import pandas as pd

from wardrop.errors import InputError
from wardrop.network.connectors import connect_zones, without_connectors
from wardrop.network.geometry import Points
from wardrop.network.readers.demand import read_demand
from wardrop.network.readers.job import ImportJob
from wardrop.network.readers.limits import check_zones
from wardrop.network.readers.zones import read_zones
from wardrop.network.road_classes import NO_ACCESS, class_keys
from wardrop.network.schema import CONNECTOR
from wardrop.network.study import Study
from wardrop.network.trips import sort_trips, zone_nodes
from wardrop.network.zoning import generate_zones, merge_zones, zone_centres
from wardrop.wording import counted, number

ZONE_KINDS = (
    "zones",
    "zone ids",
    "zone population",
    "zone jobs",
    "connectors",
    "long connectors",
    "zones beyond reach",
)
DEMAND_KINDS = {
    "demand": ("demand", "duplicate pairs", "square table", "zone lookup", "empty trips"),
    "transit_demand": ("transit_demand",),
}


def with_zones_and_demand(study: Study, own_zones: pd.DataFrame | None, job: ImportJob) -> Study:
    """`own_zones` came with the network. With neither those nor any in the study, demand ids are node ids."""
    options, centres = job.options, None
    if options.zones and options.generate_zones:
        raise InputError("Give a zones file (--zones) or a number of zones to make (--generate-zones), not both.")
    zones = own_zones if own_zones is not None else study.zones if len(study.zones) else None
    if options.zones or options.generate_zones:
        job.findings.forget(*ZONE_KINDS, "through traffic")
        study = without_connectors(study)
        zones, centres = (read_zones(options.zones, study, job), None) if options.zones else _generated(study, job)
    trips, zones = _trip_tables(study, zones, job)
    if zones is None:
        if options.merge_zones:
            raise InputError("There are no zones to merge (--merge-zones). Give a zones file or a trip table too.")
        return study
    for name, table in trips.items():
        study = study.with_table(name, table)
    if "node_id" in zones:
        study = study.with_table("zones", zones)
        at_nodes = study.nodes.geometry.iloc[zone_nodes(study)].reset_index(drop=True)
        study = study.with_table("zones", study.zones.set_geometry(study.zones.geometry.fillna(at_nodes)))
        if not options.merge_zones:
            check_zones("The study", len(zones))
            return _with_through_traffic(study, job, decided="through_traffic" in zones)
        zones, centres, study = study.zones, at_nodes.get_coordinates().to_numpy(), without_connectors(study)
        job.findings.forget("connectors", "through traffic")
    centres = zone_centres(zones) if centres is None else centres
    if options.merge_zones:
        study, zones, centres = _merged(study, zones, centres, job)
    check_zones(options.zones.name if options.zones else "The study", len(zones))
    job.monitor.step("Joining the zones to the roads")
    return connect_zones(
        study,
        zones,
        centres,
        job.road_classes,
        job.findings,
        count=options.connectors,
        reach_km=options.connector_reach,
    )


def _generated(study: Study, job: ImportJob) -> tuple[gpd.GeoDataFrame, Points]:
    streets = study.links[~class_keys(study.links["road_class"], job.road_classes).isin([*NO_ACCESS, CONNECTOR])]
    zones, centres = generate_zones(
        study, streets if len(streets) else study.links, int(job.options.generate_zones or 0)
    )
    text = f"{counted(len(zones), 'zone')} were made to cover the streets. They have no population or jobs."
    job.findings.add("defaulted", "zones", text, len(zones))
    return zones, centres


def _trip_tables(
    study: Study, zones: pd.DataFrame | None, job: ImportJob
) -> tuple[dict[str, pd.DataFrame], pd.DataFrame | None]:
    node_ids, tables, named = study.nodes["node_id"], {}, []
    ids, noun = (node_ids, "a node of the network") if zones is None else (zones["zone_id"], "a zone")
    for name, kinds in DEMAND_KINDS.items():
        table = tables[name] = study.table(name)
        is_rezoned = job.options.generate_zones or not table[["origin", "destination"]].stack().isin(ids).all()
        if path := getattr(job.options, name):
            job.findings.forget(*kinds)
            tables[name], in_file = read_demand(path, ids, noun, job, name)
            named.append(in_file)
        elif len(table) and (is_rezoned or zones is None):
            job.findings.forget(*kinds)
            trips = f"{number(table['trips'].sum())} {'trips' if name == 'demand' else 'transit trips'}"
            job.findings.add("dropped", name, f"The study's {trips} were between the old zones. Load or make new ones.")
            tables[name] = table.iloc[:0]
    if zones is None and named:
        ids = node_ids[node_ids.isin(pd.concat(named))]
        zones = pd.DataFrame({"zone_id": ids, "node_id": ids})
    return tables, zones


def _merged(
    study: Study, zones: gpd.GeoDataFrame, centres: Points, job: ImportJob
) -> tuple[Study, gpd.GeoDataFrame, Points]:
    merged, centres, new_ids = merge_zones(zones, centres, int(job.options.merge_zones or 0))
    for name in DEMAND_KINDS:
        table = study.table(name)
        table = table.assign(**{end: table[end].map(new_ids) for end in ("origin", "destination")})
        study = study.with_table(name, table.groupby(["origin", "destination"], as_index=False)["trips"].sum())
    demand = study.demand
    within = demand.loc[demand["origin"] == demand["destination"], "trips"].sum()
    text = f"{len(zones):,} zones were merged into {len(merged):,}, keeping their totals."
    text += f" {number(within)} trips now stay within a zone." if within else ""
    job.findings.add("repaired", "merged zones", text, len(zones))
    return study, merged, centres


def _with_through_traffic(study: Study, job: ImportJob, *, decided: bool) -> Study:
    def with_rule(allowed: bool) -> Study:
        return study.with_table("zones", study.zones.assign(through_traffic=allowed))

    if job.options.through_zones:
        job.findings.forget("through traffic")
        study = with_rule(job.options.through_zones == "allow")
    elif not decided:
        # With no trips yet, any pair of zones may come to have some.
        ids = study.zones["zone_id"]
        ring = pd.DataFrame({"origin": ids, "destination": ids.shift(1).bfill().iloc[::-1].array, "trips": 1.0})
        trial = study.demand if len(study.demand) else ring.dropna()
        blocked, allowed = (
            sort_trips(with_rule(rule).with_table("demand", trial)).totals()["unreachable"] for rule in (False, True)
        )
        if blocked > allowed:
            lost = f"{number(blocked - allowed)} trips" if len(study.demand) else "some zones"
            text = f"Traffic may pass through zone nodes, because blocking them would cut off {lost} (--through-zones)."
            job.findings.add("defaulted", "through traffic", text)
            return with_rule(True)
        study = with_rule(False)
    closed = int((~study.zones["through_traffic"]).sum())
    job.findings.add(
        "read", "through traffic", f"{closed:,} of {counted(len(study.zones), 'zone')} are closed to through traffic."
    )
    return study
