"""Makes ``python -m carptif`` the same as ``carptif``."""

from carptif.cli.main import main

if __name__ == "__main__":
    main()
