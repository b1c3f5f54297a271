"""Names the mistakes in a learner's picture, by rendering with each until one draws it."""
