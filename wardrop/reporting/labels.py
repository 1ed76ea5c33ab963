"""Placing labels so that none covers another."""

from collections.abc import Sequence

Box = Sequence[float]
CLEARANCE = 7.0


def place_labels(
    labels: Sequence[Box], width: float, height: float, taken: Sequence[Box] = ()
) -> list[tuple[float, float] | None]:
    """For each (anchor x, anchor y, width, height) in pixels, the label's centre, or None if it has no room."""
    boxes, places = list(taken), []
    for x, y, wide, high in labels:
        across, down = wide / 2 + CLEARANCE, high / 2 + CLEARANCE
        tries = [
            (x + i * across, y + j * down)
            for i, j in ((1, 0), (-1, 0), (0, -1), (0, 1), (1, -1), (-1, 1), (1, 1), (-1, -1))
        ]
        place = None
        for middle_x, middle_y in tries if 0 <= x <= width and 0 <= y <= height else []:
            box = (middle_x - wide / 2, middle_y - high / 2, middle_x + wide / 2, middle_y + high / 2)
            inside = box[0] >= 0 and box[1] >= 0 and box[2] <= width and box[3] <= height
            if inside and not any(_overlap(box, other) for other in boxes):
                place = (middle_x, middle_y)
                boxes.append(box)
                break
        places.append(place)
    return places


def _overlap(one: Box, other: Box) -> bool:
    return one[0] < other[2] and other[0] < one[2] and one[1] < other[3] and other[1] < one[3]
