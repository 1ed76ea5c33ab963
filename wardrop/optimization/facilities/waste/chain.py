"""The waste system as a chain: collection points, then sorting, then incinerators or landfills."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from wardrop.errors import InputError
from wardrop.network.facilities.schema import INCINERATOR, LANDFILL, SORTING, SOURCE
from wardrop.optimization.facilities.chain import Chain, possible_arcs
from wardrop.optimization.facilities.ground import Ground
from wardrop.optimization.facilities.model import WasteSettings
from wardrop.optimization.facilities.options import require_sites, sized_options, supplies
from wardrop.optimization.pricing import annuity
from wardrop.wording import listed, quoted

COST_PARTS = ("transport", "land", "building", "operating")
HEALTH_PARTS = ("harm_transport", "harm_facilities")
# The facilities' factors of harm are for this many years.
HARM_YEARS = 30
LACKS = {
    "land": "Land-use stress needs each site's position, or the land available around it in the sites table.",
    "health": "Public health needs each site's people, or its position and the homes (--homes or --land).",
}


@dataclass(frozen=True)
class WasteCase:
    """The chain has only the objectives that the study has data for. `lacks` says what each other one needs."""

    chain: Chain
    warnings: list[str]
    lacks: dict[str, str]


def waste_case(ground: Ground, settings: WasteSettings) -> WasteCase:
    study = ground.study
    sources, sizes = supplies(study, "waste"), study.tables["waste_facilities"]
    options, warnings = sized_options(
        ground, sizes if settings.residue else sizes[sizes["type"] == SORTING], settings.land_price
    )
    require_sites(options, SORTING)
    if settings.residue:
        require_sites(options, INCINERATOR, LANDFILL)
    trucks = study.tables["trucks"].set_index("truck")
    if len(trucks) < 2:
        raise InputError("The trucks table needs a light truck, for collection, and a heavy one. Add the missing row.")
    legs = pd.DataFrame(
        [
            ("waste", SOURCE, SORTING, "light"),
            *(("sorted waste", SORTING, end, "heavy") for end in (INCINERATOR, LANDFILL)),
        ],
        columns=["material", "start_type", "end_type", "vehicle"],
    )
    arcs = _with_trips(possible_arcs(sources, options, legs.assign(period=1)), ground, trucks)
    present, lifetime = settings.days * annuity(settings.discount_rate, settings.years), settings.days * settings.years
    truck = trucks.loc[arcs["vehicle"]].reset_index(drop=True)
    # The model charges by the tonne and not by the size, so sizes of one type must agree.
    rates = sizes.groupby("type")["operating_cost"]
    if (uneven := rates.nunique().loc[lambda count: count > 1]).size:
        raise InputError(
            f"The sizes of {uneven.index[0]} have different operating costs. Give them one, in the waste facility "
            "sizes."
        )
    loaded = arcs["km"] * arcs["people"] * truck["dalys_loaded"]
    empty = arcs["km_back"] * arcs["people_back"] * truck["dalys_empty"]
    cost = (arcs["km"] + arcs["km_back"]) * truck["cost_km"] + (arcs["minutes"] + arcs["minutes_back"]) / 60 * truck[
        "cost_hour"
    ]
    near = pd.Series(ground.people_near(options["site"], options["reach"]))
    options["people"], stress = options["own_people"].fillna(near), _stress(ground, options)
    uncounted = options["own_people"].isna() & ~(ground.has_people & ground.places[options["site"]].notna().to_numpy())
    objectives = {"cost": dict.fromkeys(COST_PARTS, 1.0)}
    if stress.notna().all():
        objectives["land"] = {"stress": 1.0}
    if not uncounted.any():
        objectives["health"] = dict.fromkeys(HEALTH_PARTS, 1.0)
        if ground.uncounted_routes:
            warnings.append(
                "Some rows of the distance table give no people and have no road to count along, so those routes "
                "count as harmless."
            )
    lacks = {
        name: LACKS[name]
        + f" That is missing for {listed(map(quoted, options['site'][rows].unique()), 4)}." * (not rows.all())
        for name, rows in (("land", stress.isna()), ("health", uncounted))
    }
    chain = Chain(
        unit="t a day",
        supplies=sources,
        options=options,
        arcs=arcs.assign(truck=truck["capacity"]),
        yields=pd.DataFrame(
            {"period": 1, "type": [SORTING], "material": "sorted waste", "share": settings.residue}
        ).query("share > 0"),
        per_option=options[["building", "land"]].assign(
            stress=stress.fillna(0), harm_facilities=options["people"] * options["dalys"] * settings.years / HARM_YEARS
        ),
        per_tonne=pd.DataFrame(
            {
                "operating": present * arcs["end_type"].map(rates.first()),
                "transport": present * arcs["km"] * truck["cost_tonne_km"],
                "harm_transport": lifetime * loaded,
            }
        ),
        per_trip=pd.DataFrame({"transport": present * cost, "harm_transport": lifetime * empty}),
        objectives=objectives,
    )
    return WasteCase(chain, warnings, lacks)


def _with_trips(arcs: pd.DataFrame, ground: Ground, trucks: pd.DataFrame) -> pd.DataFrame:
    """The arcs on which a truck can go out and come back."""
    parts = []
    for vehicle, rows in arcs.groupby("vehicle"):
        reach = trucks["reach"][vehicle]
        out, back = ground.ways(rows["start"], rows["end"], reach), ground.ways(rows["end"], rows["start"], reach)
        parts.append(rows.join(out).join(back.add_suffix("_back")))
    arcs = pd.concat(parts).sort_index()
    return arcs[np.isfinite(arcs["km"] + arcs["km_back"])].reset_index(drop=True)


def _stress(ground: Ground, options: pd.DataFrame) -> pd.Series:
    """Land used over the land that the district has for that type. It is 1 where the district has less than that."""
    available, land = 1e6 * options["available_land"], ground.land
    for kind in options["type"][available.isna()].unique() if land else ():
        assert land is not None
        ground.monitor.step(f"Screening the land for {kind}")
        areas = land.by_district(kind).area.set_axis(land.districts["district"])
        available = available.fillna(options["district"].map(areas).where(options["type"] == kind))
    used = options["direct_land"] + options["indirect_land"]
    return used / np.maximum(available, used).clip(lower=1e-9)
