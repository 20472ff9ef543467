"""One module for each method. `entry` chooses among them."""
