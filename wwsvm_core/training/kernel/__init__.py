"""Training with a kernel: the same block steps, on the scores F = K·A in place of the weights W."""
