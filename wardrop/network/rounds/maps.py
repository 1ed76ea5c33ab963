"""How stops, depots, tips and chargers are drawn."""

from wardrop.core.views import Layer, MapClass, MapView
from wardrop.network.rounds.schema import CHARGER, DEPOT, TIP

STOPS = Layer(
    title="Stops",
    table="stops",
    classes=[MapClass(label="Stop", color="node")],
    width=6,
    tooltip=["stop", "amount", "earliest", "latest", "visits"],
)
DEPOTS = Layer(
    title="Depots, tips, chargers",
    table="depots",
    classes=[
        MapClass(label="Depot", color="kind 7", marker="square", value=DEPOT, labelled=True),
        MapClass(label="Tip", color="kind 2", marker="triangle", value=TIP, labelled=True),
        MapClass(label="Charger", color="chosen", marker="diamond", value=CHARGER),
    ],
    color_by="kind",
    width=13,
    label_by="place",
    tooltip=["place", "kind", "earliest", "latest", "power"],
)
STOPS_MAP = MapView(name="stops", title="Stops, depots, tips and chargers", layers=[STOPS, DEPOTS])
