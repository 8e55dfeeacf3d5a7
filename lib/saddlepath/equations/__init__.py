"""From the text of equations to expression trees, their values and their exact derivatives."""
