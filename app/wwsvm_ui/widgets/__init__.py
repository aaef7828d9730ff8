"""What every page draws with. Widgets show a visit, and own nothing."""
