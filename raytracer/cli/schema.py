import click

from raytracer.cli.options import Options, example, model_option
from raytracer.cli.terminal import STANDARD_OUTPUT, write_json


@click.command("schema", epilog=example("schema > scene.schema.json"))
@model_option
def command(model: str | None) -> None:
    """Print the JSON Schema of a scene file, for editors."""
    from raytracer.scene.schema import json_schema

    Options(model=model).overrides()
    write_json(STANDARD_OUTPUT, json_schema())
