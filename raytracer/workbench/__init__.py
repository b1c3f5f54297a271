"""`raytrace serve`: a scene in the browser. The page holds the edits, and the server renders."""
