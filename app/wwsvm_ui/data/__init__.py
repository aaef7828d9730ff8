"""The data picker."""
