"""Optional features of the tracer. A scene compiles only those that it uses."""
