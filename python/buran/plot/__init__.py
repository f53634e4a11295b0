"""buran-plot: a result folder as one HTML report, and as PNG files."""
