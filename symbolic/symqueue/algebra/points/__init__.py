"""Points that meet assumptions, and rigorous evaluation at them."""
