__version__ = "0.2.0"

# Raise this whenever the plume's heating changes, so that what was fitted to the old one says so.
PLUME_REVISION = 2
