"""The built-in stages, as YAML files of tiny scenes, and the code that turns one into files."""
