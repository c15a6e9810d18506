"""`python -m lexitour`."""

from lexitour.cli import main

if __name__ == "__main__":
    main()
