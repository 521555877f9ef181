"""``python -m adomian``."""

from adomian.cli import main

if __name__ == "__main__":
    main()
