"""The examples by name."""

from __future__ import annotations

import pkgutil
from functools import cache
from typing import TYPE_CHECKING

from wardrop.core.errors import InputError
from wardrop.core.wording import listed

if TYPE_CHECKING:
    from wardrop.network.study import Study

# The builder, imported when it is used, and a description.
EXAMPLES = {
    "town": (
        "wardrop.examples.town:build_town",
        "An invented river town, with candidate roads, BRT lines, facility sites and a flood",
    ),
    "nguyen-dupuis": (
        "wardrop.examples.nguyen_dupuis:build_nguyen_dupuis",
        "Nguyen-Dupuis: 25 road projects under uncertain demand (Bian, 2015)",
    ),
    "priority": (
        "wardrop.examples.ningbo_tram:build_ningbo_tram",
        "Ningbo: a tram through seven signals (Zhou, Bai, Li, Zhou and Li, 2019)",
    ),
    "evacuation": (
        "wardrop.examples.nine_nodes:build_nine_nodes",
        "Nine nodes: four evacuations with lane reversal (Zhang, Zhong and Luo, 2019)",
    ),
    "concession": (
        "wardrop.examples.outer_ring:build_outer_ring",
        "Beijing's outer ring: a toll concession (Liu, Liu and Yan, 2020)",
    ),
    "recovery": (
        "wardrop.examples.hunan:build_hunan",
        "Hunan: the recovery of scrapped vehicles (Zhang, Liu and Wan, 2019)",
    ),
}


def example_study(name: str = "town") -> Study:
    """Build one of the example studies.

    Args:
        name: town, nguyen-dupuis, priority, evacuation, concession or recovery. The invented town suits most models.

    Returns:
        The study, with no runs. Nothing is saved.

    Raises:
        InputError: There is no example of that name.
    """
    if name not in EXAMPLES:
        raise InputError(f'There is no example "{name}". Choose from {listed(EXAMPLES)}.')
    return _built(name).detached()


@cache
def _built(name: str) -> Study:
    study: Study = pkgutil.resolve_name(EXAMPLES[name][0])()
    return study
