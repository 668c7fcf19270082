"""The compiled steps of pricing: they find the routes that earn most at given prices."""
