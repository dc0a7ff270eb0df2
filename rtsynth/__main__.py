"""`python -m rtsynth` is the `rtsynth` command."""

from rtsynth.cli import main

if __name__ == "__main__":
    main()
