"""A YAML scene: our own format with its `include`s merged in, or a Challenge scene."""

from pathlib import Path
from typing import Any

from raytracer.errors import Place, SceneError, brief, over_limit, warn
from raytracer.formats.scenes.document import Map, Mark, ReadState, Seq, Source, place_of
from raytracer.formats.scenes.yaml.repeats import read_with_repeats
from raytracer.scene.base import key_in, spelling
from raytracer.util import limits
from raytracer.util.input_files import check_readable, find_file


def read_yaml_scene(path: Path, reading: ReadState) -> Map:
    source = Source.read(path)
    root = read_with_repeats(source, reading)
    if root is None:
        warn("the file is empty; write a scene in it, or copy it again", Place(source.name))
    if isinstance(root, Seq):
        from raytracer.formats.scenes.challenge.reader import translate_challenge

        return translate_challenge(root, reading)
    return _with_includes(_sections(root, source), [path.resolve()], set(), reading)


def _sections(root: Any, source: Source) -> Map:
    if root is not None and not isinstance(root, Map):
        message = f"expected sections such as 'camera:' and 'objects:', not {brief(root)}"
        raise SceneError(message, place_of(Mark(source)))
    return Map(Mark(source)) if root is None else root


def _with_includes(root: Map, chain: list[Path], seen: set[Path], reading: ReadState) -> Map:
    """Merge in the includes. `chain` is the include stack; a file in `seen` is skipped."""
    if (key := key_in(root, "include")) is None:
        return root
    listed = root.pop(key)
    names = listed if isinstance(listed, Seq) else Seq(root.marks[key][1], [listed])
    merged = Map(root.mark)
    for name, mark in zip(names, names.marks, strict=True):
        try:
            path = _included(name, mark, chain, len(seen), reading)
        except ValueError as error:
            raise SceneError(str(error), place_of(mark)) from None
        if path.resolve() not in seen:
            seen.add(path.resolve())
            source = Source.read(path)
            part = _sections(read_with_repeats(source, reading), source)
            _merge(merged, _with_includes(part, [*chain, path.resolve()], seen, reading))
    _merge(merged, root)
    return merged


def _included(name: Any, mark: Mark, chain: list[Path], count: int, reading: ReadState) -> Path:
    if not isinstance(name, str) or "\0" in name:
        raise ValueError(f"expected a file's name, or a list of them, not {brief(name)}")
    reading.files.add(path := find_file(mark.name.folder, name))
    check_readable(path, limits.SCENE_FILE_BYTES)
    if path.resolve() in chain:
        cycle = [file.name for file in (*chain[chain.index(path.resolve()) :], path)]
        raise ValueError(f"a cycle of include: {' -> '.join(cycle)}; break it")
    if len(chain) > limits.NESTING:  # the chain starts with the scene itself
        raise ValueError(over_limit("the nesting of includes", limits.NESTING, "flatten it"))
    if count >= limits.INCLUDES:
        raise ValueError(over_limit("the number of included files", limits.INCLUDES, "join some"))
    return path


def _merge(earlier: Map, later: Map) -> None:
    """Lights and objects add up. In other sections a later key replaces an earlier one."""
    known = earlier.copy()
    for key, value in later.items():
        if (old_key := key_in(known, key)) is not None:
            old = earlier.pop(old_key, None)
            if isinstance(old, Map) and isinstance(value, Map):
                value = _updated(old, value, names=spelling(key) in ("materials", "shapes"))
            elif (
                isinstance(old, Seq)
                and isinstance(value, Seq)
                and spelling(key) in ("lights", "objects")
            ):
                marks, value = old.marks + value.marks, Seq(value.mark, old + value)
                value.marks = marks
            elif value is None and isinstance(old, Map):
                value = old
        earlier.put(key, value, later.marks_of(key))


def _updated(old: Map, new: Map, names: bool) -> Map:
    """Merge two maps. If `names`, the keys are the user's own, and must match exactly."""
    result = old.copy()
    for key, value in new.items():
        result.pop(key if names else key_in(old, key), None)
        result.put(key, value, new.marks_of(key))
    return result
