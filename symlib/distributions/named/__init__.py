"""The laws that have names, one a file."""
