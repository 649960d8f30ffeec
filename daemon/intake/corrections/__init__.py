"""What late and reversed reports do to the books."""
