"""Run the command line as `python -m fsle`."""

from fsle.cli import run

if __name__ == "__main__":
    run()
