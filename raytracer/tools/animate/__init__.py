"""Animations: a scene for each frame, and the clip or the folder that the frames go to."""
