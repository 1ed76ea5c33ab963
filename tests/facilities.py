"""Small invented studies for the facility models."""

import pandas as pd

from wardrop.network.facilities.defaults import with_defaults
from wardrop.network.facilities.schema import FACILITY_SCHEMAS
from wardrop.network.study import Study, StudyInfo

# With these, a cost is one day's, undiscounted.
ONE_DAY = {"years": 1, "days": 1, "discount_rate": 0, "gap": 0}


def tabled(sites, sources, distances, material="waste", **tables):
    """`sites` are dicts, `sources` maps names to amounts, and `distances` maps pairs to km or to (km, people)."""
    rows = [(*pair, *(value if isinstance(value, tuple) else (value, 0))) for pair, value in distances.items()]
    study = Study.from_tables(
        StudyInfo(name="Invented test case"),
        links=pd.DataFrame(),
        sites=pd.DataFrame([{"status": "candidate", **site} for site in sites]),
        sources=pd.DataFrame({"source": list(sources), "material": material, "amount": list(sources.values())}),
        distances=pd.DataFrame(rows, columns=["from", "to", "km", "people"]),
        **{name: pd.DataFrame(rows, columns=FACILITY_SCHEMAS[name].names) for name, rows in tables.items()},
    )
    return with_defaults(study)


def opened(result, kind=None):
    return sorted(one["site"] for one in result["facilities"] if kind in (None, one["type"]))
