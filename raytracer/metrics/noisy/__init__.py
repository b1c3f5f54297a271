"""Whether two images differ by more than their sampling noise. docs/testing.md has the method."""
