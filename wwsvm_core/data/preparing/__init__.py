"""From raw features to a matrix, for the training rows and for every later file."""
