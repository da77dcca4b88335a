"""What `import hufindex` offers."""
