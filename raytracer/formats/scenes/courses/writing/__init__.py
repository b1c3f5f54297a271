"""What the writers of the courses' formats share."""
