"""Collection rounds' inputs, described as a dataset."""

from wardrop.core.dataset import Dataset, FileName
from wardrop.network.rounds.maps import STOPS_MAP
from wardrop.network.rounds.options import RoundEdits, RoundOptions
from wardrop.network.rounds.schema import ROUND_SCHEMAS
from wardrop.network.rounds.validation import check_rounds

IS_ROUTING_FILE = "wardrop.network.rounds.routing_files:is_routing_file"

ROUNDS = Dataset(
    name="rounds",
    title="Collection rounds",
    tables=ROUND_SCHEMAS,
    options=RoundOptions,
    reader="wardrop.network.rounds.reading:with_rounds",
    needs_roads=False,
    starts_study=("stops",),
    own_format=IS_ROUTING_FILE,
    file_names=(
        FileName("stops", "", rank=1, holds=IS_ROUTING_FILE),
        FileName("fleet", "fleet|lorries"),
        FileName("depots", r"depot|\btips\b|charger"),
        FileName("stops", r"\bstops\b|\bbins\b|container", rank=75),
    ),
    check=check_rounds,
    sizes=lambda study: study.row_counts("stops"),
    maps=(STOPS_MAP,),
    editor="wardrop.gui.editors.collection_rounds:CollectionRounds",
    model="rounds",
    edit_options=RoundEdits,
    edit="wardrop.network.rounds.from_waste:edit_rounds",
)
