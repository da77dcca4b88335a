"""What a query asks of one segment: its tokens, and the blocks that may match."""
