"""Edge flips, which shorten the diagonals of a triangulated polygon.

Ear clipping leaves fans of slivers. Their bounding boxes overlap, so a ray tests them all.
"""

Edge = tuple[int, int]


def flip_long_edges(points: list[complex], triangles: list[list[int]]) -> list[list[int]]:
    """Flip each diagonal whose flip is shorter. The triangles run anticlockwise."""
    apex: dict[Edge, int] = {}  # the corner across from each directed edge
    for a, b, c in triangles:
        apex[a, b], apex[b, c], apex[c, a] = c, a, b
    if len(apex) != 3 * len(triangles):  # the outline crosses itself
        return triangles
    stack = [(a, b) for a, b in apex if a < b and (b, a) in apex]
    while stack:
        a, b = stack.pop()
        c, d = apex.get((a, b), -1), apex.get((b, a), -1)
        if c < 0 or d < 0 or (c, d) in apex or (d, c) in apex:
            continue
        pa, pb, pc = points[a] - points[d], points[b] - points[d], points[c] - points[d]
        # The new diagonal, from d to c, must have a on its left and b on its right.
        if (
            abs(pc) < 0.999 * abs(pa - pb)
            and (pb * pc.conjugate()).imag < 0 < (pa * pc.conjugate()).imag
        ):
            del apex[a, b], apex[b, a]
            apex[a, d], apex[d, c], apex[c, a] = c, a, d
            apex[d, b], apex[b, c], apex[c, d] = c, d, b
            stack += [(a, d), (d, b), (b, c), (c, a)]
    return [[a, b, c] for (a, b), c in apex.items() if a < b and a < c]
