"""Reading users' files, and the bundled plants, scenarios and policies."""
