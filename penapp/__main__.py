"""`python -m penapp` is the `inkgraph` command."""

from penapp.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
