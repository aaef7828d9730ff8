"""From cells to labels and raw features: which column is the label, and what the others hold."""
