# For a learner's repository, which must also hold assignment.yaml and vendor/.
name: grade
on: [push, pull_request]
permissions:
  contents: read
jobs:
  grade:
    runs-on: ubuntu-latest
    timeout-minutes: 15
    steps:
      - uses: actions/checkout@v6
        with: {persist-credentials: false}
      - uses: actions/setup-python@v6
        with: {python-version: "3.12"}
      # By its file: a package of the same name on PyPI is not this project.
      - run: pip install vendor/raytracer-*.whl
      - run: raytrace grade assignment.yaml --build '@BUILD@' --run '@RUN@' -o grade.html
      - uses: actions/upload-artifact@v7
        if: failure()
        with: {name: grade, path: grade.html, if-no-files-found: ignore}
