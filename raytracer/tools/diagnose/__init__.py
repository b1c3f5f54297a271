"""Names the mistakes in a learner's image, by rendering with each until one reproduces it."""
