"""A ray tracer in C, written from the courses' specifications, with bugs to switch on."""
