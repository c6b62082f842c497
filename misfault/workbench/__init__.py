"""The browser workbench. A tab keeps its own work; the server answers questions about it, and runs commands."""
