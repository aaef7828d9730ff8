"""Small modules that serve every part."""
