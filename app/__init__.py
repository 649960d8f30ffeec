"""Rolling-horizon production planning for small foundries and bottling plants."""
