"""Planning a jobbing foundry."""
