"""What has changed in the sources, or is to be removed or brought back."""
