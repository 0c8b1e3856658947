#!/usr/bin/env python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""Records a few seconds, then plays them on the card's TV output under a picture.

    CX2341X_DEVICE=virtual:output=tv.mkv replay.py recording.mpg 5 logo.png
"""

import sys

import gi

gi.require_version("Gst", "1.0")
from gi.repository import Gst  # noqa: E402


def run(description: str, files: dict[str, str]) -> None:
    """Plays a pipeline to its end. `files` gives the named elements their locations."""
    pipeline = Gst.parse_launch(description)
    for name, path in files.items():
        pipeline.get_by_name(name).set_property("location", path)
    pipeline.set_state(Gst.State.PLAYING)
    end = pipeline.get_bus().timed_pop_filtered(
        Gst.CLOCK_TIME_NONE, Gst.MessageType.EOS | Gst.MessageType.ERROR)
    pipeline.set_state(Gst.State.NULL)
    if end.type == Gst.MessageType.ERROR:
        sys.exit(end.parse_error()[0].message)


def main(recording: str, seconds: int, picture: str) -> None:
    Gst.init(None)
    run(f"cx2341xenc max-duration={seconds * Gst.SECOND} ! filesink name=file", {"file": recording})
    run("filesrc name=file ! cx2341xdec "
        "filesrc name=picture ! pngdec ! cx2341xosdoverlay xpos=48 ypos=140",
        {"file": recording, "picture": picture})


if __name__ == "__main__":
    if len(sys.argv) != 4 or not sys.argv[2].isdigit():
        sys.exit("usage: replay.py FILE SECONDS PICTURE.png")
    main(sys.argv[1], int(sys.argv[2]), sys.argv[3])
