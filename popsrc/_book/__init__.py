"""Run the chapters under papermill and build the site from their outputs."""
