"""Readers and writers. Every scene reader yields a document with the keys of our own YAML."""
