"""Local plastic collapse of the hot wall under the gas's pressure. See docs/theory.md."""
