"""The JSON Schema of a scene file, for editors."""

from typing import Any

from pydantic.json_schema import GenerateJsonSchema

from raytracer.lighting.model import Parameter
from raytracer.lighting.registry import all_models, gives_way
from raytracer.scene.library import LIBRARY
from raytracer.scene.scene import Scene
from raytracer.scene.values import COLOR_SCHEMA, within


class _Generator(GenerateJsonSchema):
    def field_title_should_be_set(self, schema: Any) -> bool:
        return False

    def default_schema(self, schema: Any) -> Any:
        result = self.generate_inner(schema["schema"])
        default = schema.get("default")
        return result | {"default": default} if isinstance(default, int | float | str) else result

    def tagged_union_schema(self, schema: Any) -> Any:
        """Require `type` in each member of a union: Python code may omit it, but a file may not."""
        members = []
        for tag, choice in schema["choices"].items():
            member = self.generate_inner(choice)
            typed = {"properties": {"type": {"const": tag}}, "required": ["type"]}
            members.append(member if tag.startswith("<") else {"allOf": [member, typed]})
        return {"anyOf": members}


def json_schema() -> dict[str, Any]:
    schema = Scene.model_json_schema(schema_generator=_Generator)
    schema |= {"title": "raytrace scene", "description": "Everything that decides an image."}
    schema["properties"]["include"] = {
        "description": "Files whose sections come before this one's.",
        "anyOf": [{"type": "string"}, {"type": "array", "items": {"type": "string"}}],
    }
    models, material = all_models(), schema["$defs"]["Material"]
    for definition in (material, schema["$defs"]["RenderSettings"]):
        definition["properties"]["model"] |= {"examples": list(models)}
    material["properties"]["extends"]["examples"] = list(LIBRARY)
    material["additionalProperties"] = False
    for model in sorted(models.values(), key=gives_way, reverse=True):  # the last one counts
        for name, parameter in model.parameters.items():
            material["properties"][name] = _parameter(parameter, model.name)
    return {"$schema": _Generator.schema_dialect, **schema}


def parameter_schema(parameter: Parameter) -> dict[str, Any]:
    return (
        COLOR_SCHEMA if parameter.is_color else within(parameter.min, parameter.max)[1].json_schema
    )


def _parameter(parameter: Parameter, model: str) -> dict[str, Any]:
    kind = parameter_schema(parameter)
    return {**kind, "default": parameter.default, "description": f"{model}: {parameter.doc}"}
