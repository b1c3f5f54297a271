"""Picture files. Nothing is imported here, so that a render pays for no reader."""
