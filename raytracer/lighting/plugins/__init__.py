"""Loads users' lighting models, and explains their errors."""
