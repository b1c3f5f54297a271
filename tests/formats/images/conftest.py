import pytest

from raytracer.formats.images.displayed import read_pair


@pytest.fixture
def read(write):
    """What a file holds, from 0 to 255, with light neither encoded nor clamped."""

    def read_file(content):
        path = write("picture", content)
        return read_pair(path, path, "linear")[0]

    return read_file
