"""Text to SymPy and back, and the vocabulary that the rest of the workbench shares."""
