"""``python -m popsrc`` is the same as ``popsrc``."""

from popsrc._cli.main import main

raise SystemExit(main())
