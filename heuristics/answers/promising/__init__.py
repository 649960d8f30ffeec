"""The earliest date for a new order: the plan that it is set against, and the steps to it."""
