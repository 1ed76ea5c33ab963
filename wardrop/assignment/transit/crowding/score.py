"""The crowding score of Zuo and others (2019), worked out exactly in place of their random cloud drops."""

import numpy as np

from wardrop.core.arrays import Floats

GRADES = "ABCDEF"
# Where the grades part: standing riders per m², riders per seat, and the score.
DENSITY_BREAKS = np.array([3.0, 4, 5, 6, 7])
SEAT_BREAKS = np.array([0.5, 0.8, 1.0, 1.25, 1.5])
SCORE_BREAKS = np.array([30.0, 50, 70, 90, 110])
GRADE_SCORES = np.array([20.0, 40, 60, 80, 100, 120])


def grade_clouds(breaks: Floats) -> tuple[Floats, Floats]:
    """Each grade's expectation and entropy on one measure, scaled so that 1 is empty and 0 is packed."""
    scaled = _scaled(breaks, breaks)
    entropy = -np.diff(scaled) / 6
    return np.array([1, *(scaled[1:] + scaled[:-1]) / 2, 0]), np.array([entropy[0], *entropy, entropy[-1]])


def standard_clouds() -> tuple[Floats, Floats]:
    return _both(grade_clouds(DENSITY_BREAKS), grade_clouds(SEAT_BREAKS))


def crowding_score(per_seat: Floats, density: Floats) -> Floats:
    """From about 22 when empty to 118 when packed."""
    expectation, entropy = _both(_cloud_of(density, DENSITY_BREAKS), _cloud_of(per_seat, SEAT_BREAKS))
    centres, spreads = standard_clouds()
    variance = entropy[..., None] ** 2 + spreads**2
    likeness = spreads / np.sqrt(variance) * np.exp(-((expectation[..., None] - centres) ** 2) / (2 * variance))
    return np.asarray(likeness @ GRADE_SCORES / likeness.sum(axis=-1))


def standing_density(riders: Floats, seats: Floats, area: Floats) -> Floats:
    """Infinite for anyone who stands in a bus that has no room for that."""
    standing = np.maximum(riders - seats, 0.0)
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(standing > 0, standing / area, 0.0)


def score_of(riders: Floats, seats: Floats, area: Floats) -> Floats:
    return crowding_score(riders / seats, standing_density(riders, seats, area))


def grade_of(score: Floats) -> np.ndarray:
    return np.asarray(np.array(list(GRADES))[np.searchsorted(SCORE_BREAKS, score, "right")])


def most_riders(grade: str, seats: float, area: float, places: float) -> int:
    """In a bus, for this grade or a better one, and no more than its places."""
    riders = np.arange(int(min(places, 10_000)) + 1.0)
    fits = grade_of(score_of(riders, np.array(seats), np.array(area))) <= grade
    return int(np.argmin(np.append(fits, False))) - 1


def _scaled(values: Floats, breaks: Floats) -> Floats:
    return np.asarray(np.clip((breaks[-1] - values) / (breaks[-1] - breaks[0]), 0, 1))


def _cloud_of(values: Floats, breaks: Floats) -> tuple[Floats, Floats]:
    """The grades' clouds, merged by how much each value belongs to each."""
    centres, spreads = grade_clouds(breaks)
    weights = np.exp(-((_scaled(values, breaks)[..., None] - centres) ** 2) / (2 * spreads**2))
    entropy = weights @ spreads
    return weights @ (spreads * centres) / entropy, entropy / weights.sum(axis=-1)


def _both(one: tuple[Floats, Floats], other: tuple[Floats, Floats]) -> tuple[Floats, Floats]:
    return np.asarray((one[0] * one[1] + other[0] * other[1]) / (one[1] + other[1])), np.asarray(
        (one[1] + other[1]) / 2
    )
