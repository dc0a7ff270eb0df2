"""The kernels without Python, for the plug-in and the page: entry points, memory and parameters. Not installed."""
