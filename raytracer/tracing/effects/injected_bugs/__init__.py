"""The mistakes of learners that no scene can describe. Only `diagnose` sets these kernels."""
