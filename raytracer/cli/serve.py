import gc
import threading
import webbrowser
from pathlib import Path

import click

from raytracer.cli.init import examples
from raytracer.cli.options import PATH, Options, example, render_options
from raytracer.cli.terminal import say, show_warning
from raytracer.util.output_files import display_path


@click.command("serve", epilog=example("serve", "serve scene.yaml --model velvet.py"))
@click.argument("scene", required=False, type=PATH)
@click.option(
    "--port", type=click.IntRange(0, 65535), default=0, metavar="N", help="[default: a free port]"
)
@click.option("--no-browser", is_flag=True, help="Only print the address.")
@render_options
def command(scene: Path | None, port: int, no_browser: bool, options: Options) -> None:
    """Open a scene in the browser, to move its lights, materials and camera.

    With no SCENE, it opens an example. The scene's file is never written.
    """
    from raytracer.workbench.open_scene import SceneWatcher
    from raytracer.workbench.request_queue import RequestQueue
    from raytracer.workbench.server import Server, listen

    if options.scheduler is not None:
        show_warning("the workbench renders on this machine, so --scheduler is not used")
    scene, listener = scene or examples()["starter"], listen(port)
    requests = RequestQueue(
        watcher := SceneWatcher(scene, options.overrides, options.model or "", options.threads)
    )
    # Other commands end too soon to need garbage collection, but each request here leaves cycles.
    gc.set_threshold(2_000, 1)
    with Server(requests, listener) as server:
        try:
            say(
                f"The workbench for {display_path(scene)} is at\n{server.address}\nCtrl-C stops it."
            )
            if not no_browser:  # opening one may not return until it is closed
                threading.Thread(target=webbrowser.open, args=[server.address], daemon=True).start()
            while True:
                for note in [] if watcher.error else watcher.notes:
                    show_warning(note)
                while not requests.work():
                    pass
                say(watcher.error or f"Read {display_path(scene)} again.")
        except KeyboardInterrupt:
            say("Stopped.")
