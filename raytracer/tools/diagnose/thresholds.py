"""What "enough", "negligible", "minor" and "most" mean, wherever a mistake is judged."""

# So many pixels are evidence for a mistake, since fewer can agree with a render by chance.
FEWEST = 12
# So many pixels are evidence against one, since even a true mistake leaves some strays on edges.
FEWEST_TO_REFUTE = 3 * FEWEST
# This fraction may be ignored, since two programs that make one mistake still differ on its edges.
NEGLIGIBLE = 0.05
# This fraction is too small to be the main effect, and what it leaves is "most".
MINOR = 0.25


def is_negligible(part: float, whole: float) -> bool:
    return part <= NEGLIGIBLE * whole


def is_minor(part: float, whole: float) -> bool:
    return part <= MINOR * whole


def is_most(part: float, whole: float) -> bool:
    return part > (1 - MINOR) * whole
