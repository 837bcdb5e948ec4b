"""`python -m fitkit`."""

from fitkit.cli.main import main

if __name__ == "__main__":
    main()
