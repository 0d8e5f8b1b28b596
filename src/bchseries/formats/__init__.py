"""Text, CSV, JSON, LaTeX and dat."""
