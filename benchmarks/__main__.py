"""Speed and memory: python -m benchmarks [PART...]"""

import argparse
from collections.abc import Callable

from benchmarks.beats import beat_speed
from benchmarks.files import files
from benchmarks.keys_answer import first_listing, keys_answer
from benchmarks.live import clicks, delay, endurance, rest, screen, screens, start, waking
from benchmarks.measuring import compile_source, empty_home
from benchmarks.player import hour, opening, player, stretch

PARTS: dict[str, Callable[[], None]] = {
    "files": files,
    "screen": screen,
    "rest": rest,
    "screens": screens,
    "answer": keys_answer,
    "listing": first_listing,
    "delay": delay,
    "waking": waking,
    "start": start,
    "endurance": endurance,
    "clicks": clicks,
    "beats": beat_speed,
    "opening": opening,
    "player": player,
    "hour": hour,
    "stretch": stretch,
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks")
    parser.add_argument("parts", nargs="*", help=f"default: all of {', '.join(PARTS)}")
    names = parser.parse_args().parts or PARTS
    compile_source()
    for name in names:
        with empty_home():  # or one part's songs, logs and last file would change the next
            PARTS[name]()


if __name__ == "__main__":
    main()
