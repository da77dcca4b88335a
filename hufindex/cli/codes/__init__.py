"""The `codes` command: the Huffman code of a text or a frequency table, there to be seen."""
