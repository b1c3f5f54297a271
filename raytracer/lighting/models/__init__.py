"""A file for each built-in model. They use the same interface as a user's."""
