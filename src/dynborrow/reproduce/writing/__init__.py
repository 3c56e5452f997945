"""The reports on the papers. Each has a module of its name, with a function `text`."""
