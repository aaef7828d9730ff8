"""The Paper page's parts."""
