"""The fields that a network may have, with the names that agencies and other programs give them."""

from wardrop.network.readers.fields import Role

FROM_NODE = Role(
    "from_node",
    "From node",
    "fromnodeid anode a initnode fnode nodea from fromid startnode tail inode source u tnidf fjunction "
    "fromnodeno nodefrom",
)
TO_NODE = Role(
    "to_node",
    "To node",
    "tonodeid bnode b termnode tnode nodeb to toid endnode head jnode target v tnidt tjunction tonodeno nodeto",
)
LENGTH = Role(
    "length",
    "Length",
    "lengthkm lengthm lengthmi lengthft lenkm lenm lenmi lenft miles km kilometres kilometers metres meters "
    "feet distance dist len",
)

# Each of these may come once, or as a pair such as AB_CAP and BA_CAP.
DIRECTED = (
    Role(
        "free_flow_time",
        "Free-flow time",
        "fftime fft fftt freeflow freetime t0 time traveltime minutes timemin fftmin fftimemin seconds timesec "
        "times fftsec timehr hours",
    ),
    Role(
        "speed",
        "Speed",
        "freespeed freeflowspeed ffspeed ffs speedkph speedkmh speedmph kph kmh mph spd maxspeed speedlimit "
        "speedlim postedspeed postspeed",
    ),
    Role(
        "capacity",
        "Capacity",
        "cap hourlycapacity caphr hrcap capvph lanecapacity lanecap caplane capperlane capacityperlane vphpl "
        "dailycapacity dailycap capday daycap capdaily",
    ),
    Role("lanes", "Lanes", "numlanes nlanes numberoflanes thrulanes lane ln"),
    Role("alpha", "BPR alpha", "bpralpha vdfalpha"),
    Role("beta", "BPR beta", "bprbeta vdfbeta power"),
    Role("toll", "Toll", "tolls"),
)


def _one_way(role: Role, side: str) -> Role:
    marks = {"ab": ("ab", "ft"), "ba": ("ba", "tf")}[side]
    aliases = [form for name in role.names for mark in marks for form in (mark + name, name + mark)]
    return Role(f"{role.name}_{side}", f"{role.label}, {side[0].upper()} to {side[1].upper()}", " ".join(aliases))


LINK_ROLES = (
    Role("link_id", "Link id", "id linkno tlid segid objectid"),
    FROM_NODE,
    TO_NODE,
    Role("direction", "Direction", "dir oneway onewayflag dirtravel traveldir trafficdir"),
    Role("name", "Name", "streetname roadname stname fullname street road nome nombre"),
    Role("road_class", "Road class", "highway facilitytype linktype mtfcc fclass funcclass class roadtype type"),
    LENGTH,
    *DIRECTED,
    *(_one_way(role, side) for role in DIRECTED for side in ("ab", "ba")),
)

NODE_ROLES = (
    Role("node_id", "Node id", "node id n nodeno no"),
    Role("x", "X or longitude", "xcoord lon long longitude lng easting"),
    Role("y", "Y or latitude", "ycoord lat latitude northing"),
)

# Which lines pass over others, for a layer that names no nodes.
LEVEL_ROLES = (
    Role("bridge", "Bridge", "isbridge"),
    Role("tunnel", "Tunnel", "istunnel"),
    Role("level", "Level", "layer zlevel zlev"),
    Role("from_level", "Level at the start", "fzlev fzlevel felev fromelev"),
    Role("to_level", "Level at the end", "tzlev tzlevel telev toelev"),
)
