"""The teaching pages' parts."""
