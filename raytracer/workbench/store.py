"""Keeps a scene's drafts and the ids of its things on disk, from one run of the server to the next.

A draft is one tab's changes. The browser cannot keep them, since the next run has another address.
"""

import contextlib
import hashlib
import os
from collections.abc import Container
from pathlib import Path
from typing import Any

import platformdirs
from pydantic import BaseModel, ConfigDict, TypeAdapter, ValidationError

from raytracer.util.output_files import replace_file
from raytracer.workbench.matching import recognized
from raytracer.workbench.things import Thing

_THINGS = TypeAdapter(list[Thing])


class Draft(BaseModel):
    """The server reads only whether a draft has changes. The rest is the page's."""

    model_config = ConfigDict(extra="allow")
    changed: bool


class Store:
    def __init__(self, scene: Path) -> None:
        chosen = os.environ.get("RAYTRACER_STATE_DIR")
        root = Path(chosen or platformdirs.user_state_path("raytracer", appauthor=False))
        self.key = hashlib.sha256(os.fsencode(scene.resolve())).hexdigest()[:16]
        self.folder = root / "workbench" / self.key
        self._things: list[Thing] = []

    def identify(self, found: list[Thing]) -> list[Thing]:
        """Give the things their ids. The file is read each time, as another server may share it."""
        with contextlib.suppress(OSError, ValidationError):
            self._things = _THINGS.validate_json((self.folder / "things.json").read_bytes())
        self._things = recognized(self._things, found)
        with contextlib.suppress(OSError):  # saving a draft reports it
            self._write_things()
        return self._things

    def _write_things(self) -> None:
        self.folder.mkdir(parents=True, exist_ok=True)
        replace_file(self.folder / "things.json", _THINGS.dump_json(self._things))

    def _file_of(self, tab: str) -> Path:
        return self.folder / f"tab-{tab}.json"

    def save(self, tab: str, draft: Draft) -> None:
        """Keep a tab's draft. A failure is an OSError."""
        if not (self.folder / "things.json").exists():
            self._write_things()
        replace_file(self._file_of(tab), draft.model_dump_json().encode())

    def adopt(self, tab: str, open_tabs: Container[str]) -> dict[str, Any]:
        """Give a new tab the latest draft whose own tab is closed, and count the others."""
        closed = []
        for file in self.folder.glob("tab-*.json"):
            with contextlib.suppress(OSError, ValidationError):
                if file.stem.removeprefix("tab-") not in open_tabs:
                    draft = Draft.model_validate_json(file.read_bytes())
                    closed.append((file.stat().st_mtime, file, draft))
        if not closed:
            return {}
        *others, (time, file, latest) = sorted(closed)
        with contextlib.suppress(OSError):
            file.replace(self._file_of(tab))
            for empty in (file for _, file, draft in others if not draft.changed):
                empty.unlink()
        count = sum(draft.changed for _, _, draft in others)
        return {"draft": latest.model_dump(), "time": time, "others": count}
