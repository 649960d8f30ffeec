"""What a policy adds to the real problem: expected demand, buffers, spares and margins."""
