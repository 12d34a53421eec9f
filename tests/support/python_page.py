"""The examples of docs/python.md as one script. Run by itself, it prints that for an address."""
import re
import sys
from pathlib import Path

PAGE = Path(__file__).resolve().parents[2] / "docs/python.md"


def script(address, torch=False):
    blocks = re.findall(r"```python\n(.*?)```", PAGE.read_text(), re.DOTALL)
    chosen = [block for block in blocks if torch or "torch" not in block]
    return "\n".join(chosen).replace("localhost:50051", address)


if __name__ == "__main__":
    print(script(sys.argv[1]))
