"""Our own YAML scene format. `scene.py` reads a scene, and `writer.py` writes one."""
