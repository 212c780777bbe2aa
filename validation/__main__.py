"""python -m validation [TOPIC ...]: the tables of docs/validation.md, with their bounds."""

import sys

from validation import checks, compared, table, topics
from validation.support.cases import MissingData


def main() -> None:
    for topic in sys.argv[1:] or topics():
        print(f"\n{topic}\n")
        comparisons = []
        for check in checks(topic):
            try:
                comparisons += compared(check)
            except MissingData as reason:
                print(f"Skipped {check.__name__}, which {reason}.\n")
        print(table(comparisons))
    print("\n† Not an aim: the bound encloses the present error, so that it cannot grow unseen.")


if __name__ == "__main__":
    main()
