"""``python -m popsrc`` is the same as ``popsrc``."""

from popsrc._cli.main import main

if __name__ == "__main__":
    raise SystemExit(main())
