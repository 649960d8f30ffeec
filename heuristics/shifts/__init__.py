"""Planning an automated foundry."""
