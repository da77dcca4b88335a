"""`python -m hufindex` is the `hufindex` command."""

from hufindex.cli.launcher import main

if __name__ == "__main__":
    main()
