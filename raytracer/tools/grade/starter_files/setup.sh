#!/usr/bin/env bash
# Gradescope runs this once, as root, to build its image from Ubuntu 22.04.
set -euo pipefail
root=${AUTOGRADER:-/autograder}
tools=$root/tools

wheels=("$root"/source/vendor/raytracer-*.whl)
if [[ ${#wheels[@]} != 1 || ! -f ${wheels[0]} ]]; then
    echo "The zip must hold one wheel of raytrace, in vendor/. See README.md." >&2
    exit 2
fi

# Add whatever else the class's programs need.
apt-get update
DEBIAN_FRONTEND=noninteractive apt-get install -y python3-venv build-essential cmake

# Gradescope needs its own python3, which is 3.10. uv fetches a 3.11 that only raytrace uses.
python3 -m venv "$tools/uv"
"$tools/uv/bin/pip" install uv
export UV_PYTHON_INSTALL_DIR=$tools/python UV_NO_CACHE=1
"$tools/uv/bin/uv" venv --python 3.11 "$tools/venv"
# By its file: a package of the same name on PyPI is not this project.
"$tools/uv/bin/uv" pip install --python "$tools/venv" --compile-bytecode "${wheels[0]}"

# Check the assignment, and compile the engine now instead of for each submission. The image may
# run on another kind of processor, so the code is for any. The program here draws one wrong picture.
export RAYTRACER_CACHE_DIR=$tools/cache NUMBA_CPU_NAME=generic
cd "$(mktemp -d)"
"$tools/venv/bin/python" -c "from PIL import Image; Image.radial_gradient('L').resize((@WIDTH@, @HEIGHT@)).save('wrong.png')"
"$tools/venv/bin/raytrace" grade "$root/source/assignment.yaml" --run "cp wrong.png {output}" \
    --json warm.json >/dev/null || test -s warm.json
