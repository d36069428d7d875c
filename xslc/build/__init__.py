"""The cache, the import hook and the build plug-ins."""
