"""Whether two images differ by more than their sampling noise. docs/noisy.md has the method."""
