"""Signal timings, described as a dataset."""

from pathlib import Path

from wardrop.core.columns import Column, TableSchema, text_column
from wardrop.core.dataset import Dataset, FileName
from wardrop.core.settings import Settings, setting

ALL = "all"
MOVEMENTS = (ALL, "left", "through", "right")
TABLE = "signal_timings"
TIMINGS_SCHEMA = TableSchema(
    "Signal timings",
    (
        text_column("node_id", "Node", "Any node of the junction."),
        text_column(
            "approach",
            "Approach",
            "The arm that traffic comes from: its name as a run gives it, or a compass point such as N.",
        ),
        text_column("movement", "Movement", "The turns that use these lanes.", ALL),
        Column(name="phase", label="Phase", digits=0).described("Its place in the cycle, from 1."),
        Column(name="green", label="Green", unit="s", digits=0).described(
            "What the greens leave of the cycle is shared evenly between the phases, as amber and all-red."
        ),
        Column(name="cycle", label="Cycle", unit="s", digits=0).described(
            "One row of a signal is enough.", "the node's, else 90"
        ),
        Column(name="offset", label="Offset", unit="s", digits=0).described(
            "When its first phase turns green.", "unknown, so that vehicles come at random"
        ),
        Column(name="lanes", label="Lanes").described("At the stop line.", "the approach's for all movements, else 1"),
        Column(name="flow", label="Flow", unit="car units/h", digits=0).described(
            "It overrides the assignment.", "from the assignment"
        ),
        text_column("junction", "Junction", "A name for reports.", "its streets"),
    ),
    row="a group of lanes at a signal, or with no approach a phase for pedestrians",
    spatial=False,
    needed=("phase", "green"),
    choices={"movement": MOVEMENTS},
    node_columns=("node_id",),
)


class TimingOptions(Settings):
    signal_timings: Path | None = setting(
        None, "Signal timings", "The phases, greens and offsets of signals, for signal priority.", blank="none"
    )


class PriorityEdits(Settings):
    write_running_times: str | None = setting(
        None, "Write running times", "Give a line the running times of this run of signal priority.", blank="none"
    )
    copy_timings: str | None = setting(
        None,
        "Copy timings",
        "Put the timings that this run of signal priority used in the study's table, to edit.",
        blank="none",
    )


SIGNAL_TIMINGS = Dataset(
    name="signal timings",
    title="Signal timings",
    import_heading="Transit",
    tables={TABLE: TIMINGS_SCHEMA},
    options=TimingOptions,
    reader="wardrop.optimization.priority.reading:with_timings",
    file_names=(FileName("signal_timings", "timing|signal"),),
    maps=(),
    edit_options=PriorityEdits,
    edit="wardrop.optimization.priority.edits:edit_priority",
)
