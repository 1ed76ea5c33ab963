"""How much road a project covers, and in which directions."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from wardrop.core.arrays import Floats
from wardrop.core.wording import number
from wardrop.network.geometry import line_ends, local_crs, straight_pieces
from wardrop.network.roads.place_names import compass_point
from wardrop.network.study import Study

# In metres. The two carriageways of one street are no further apart.
MAX_MEDIAN = 60.0
PIECE = 25.0
MIN_SPAN = 1e-6
# Of the length. Carriageways seldom end just opposite each other.
SLACK = 0.15
BOTH = "both directions"
ONE = "one direction"


def road_extents(study: Study, links: gpd.GeoDataFrame, groups: pd.Series) -> pd.DataFrame:
    """The `length` and the `directions`, in words, of each group of links. Both directions of a road count once."""
    if links.empty:
        return pd.DataFrame({"length": pd.Series(dtype=float), "directions": pd.Series(dtype="str")})
    group = pd.factorize(groups)[0]
    is_mapped = study.crs is not None and not study.info.schematic
    lines = np.asarray((links.geometry.to_crs(local_crs(links)) if is_mapped else links.geometry).to_numpy())
    ends = [links[end].to_numpy() for end in ("from_node", "to_node")]
    two_way = pd.MultiIndex.from_arrays([group, *ends]).isin(pd.MultiIndex.from_arrays([group, *ends[::-1]])) * 1.0
    # Both ends of a link may be drawn at one place.
    span = np.maximum(shapely.length(lines), MIN_SPAN)
    if is_mapped and (divided := (two_way == 0) & (span > MIN_SPAN)).any():
        two_way[divided] = _share_with_opposite(lines[divided], group[divided])
    start, end = line_ends(lines)
    length = links["length"].to_numpy()
    parts = pd.DataFrame(end - start, columns=["east", "north"]).assign(
        length=length * (1 - two_way / 2),
        two_way=length * two_way / 2,
        span=span * (1 - two_way / 2),
        two_way_span=span * two_way / 2,
    )
    totals = parts.groupby(groups.to_numpy(), sort=False).sum(min_count=1)
    words = [_directions(study, total) for _, total in totals.iterrows()]
    return totals[["length"]].assign(directions=pd.array(words, dtype="str"))


def _directions(study: Study, total: pd.Series) -> str:
    if total["two_way_span"] >= (1 - SLACK) * total["span"]:
        return BOTH
    if total["two_way_span"] > SLACK * total["span"]:
        part = f"{number(total['two_way'], 2)} {study.info.units.length}" if total["two_way"] > 0 else "a part"
        return f"{BOTH} on {part} of it"
    step = total[["east", "north"]].to_numpy(float)
    has_heading = not study.info.schematic and np.hypot(*step) > total["span"] / 2
    return f"{compass_point(step)}bound only" if has_heading else f"{ONE} only"


def _share_with_opposite(lines: np.ndarray, group: np.ndarray) -> Floats:
    """Of each line's length, where another of its group runs back beside it. Shapes are in metres."""
    start, end, line = straight_pieces(shapely.segmentize(lines, PIECE))
    step = end - start
    size = np.hypot(*step.T)
    middle = (start + end) / 2
    points = shapely.points(middle)
    one, other = shapely.STRtree(points).query(points, "dwithin", MAX_MEDIAN)
    runs_back = (step[one] * step[other]).sum(axis=1) < -0.8 * size[one] * size[other]
    is_abreast = np.abs(((middle[other] - middle[one]) * step[one]).sum(axis=1)) <= 0.6 * PIECE * size[one]
    is_match = runs_back & is_abreast & (group[line[one]] == group[line[other]]) & (line[one] != line[other])
    matched = np.unique(one[is_match])
    return np.asarray(np.bincount(line[matched], size[matched], lines.size) / shapely.length(lines))
