"""From figures to the terminal, the page and the exports."""
