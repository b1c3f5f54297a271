"""What `x ** y` runs in compiled code. The C library's is slow on most of a highlight's powers."""

_UNDERFLOW = 700.0  # as ln x <= x − 1, a power is below e^−700 wherever y(1 − x) exceeds this
_MOST_SQUARED = 1024.0


def power(x: float, y: float) -> float:
    if 0.0 <= x < 1.0 and y > 0.0 and (x == 0.0 or y * (1.0 - x) > _UNDERFLOW):
        return 0.0
    if not (0.0 <= y <= _MOST_SQUARED and y == int(y)):
        return float(x**y)
    result, bits = 1.0, int(y)
    while bits > 1:
        result *= x if bits & 1 else 1.0
        x, bits = x * x, bits >> 1
    return result * x if bits else result
