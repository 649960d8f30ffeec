"""What if: the plant as it stands, played with and without a change."""
