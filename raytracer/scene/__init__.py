"""The validated, immutable description of a scene. Every reader yields one."""
