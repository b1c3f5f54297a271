"""A method's results are remembered for each object."""

from raytracer.util.memo import memo


class Scale:
    def __init__(self, factor):
        self.factor, self.asked = factor, []

    @memo(2)
    def times(self, number):
        self.asked.append(number)
        return self.factor * number


def test_each_object_has_its_own_results():
    double, triple = Scale(2), Scale(3)
    assert [double.times(5), triple.times(5), double.times(5)] == [10, 15, 10]
    assert double.asked == triple.asked == [5]


def test_the_result_that_was_longest_unused_is_forgotten():
    scale = Scale(2)
    for number in (1, 2, 1, 3, 1, 2):
        scale.times(number)
    assert scale.asked == [1, 2, 3, 2]
