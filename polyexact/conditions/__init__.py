"""Where in the space of the parameters an answer changes."""
