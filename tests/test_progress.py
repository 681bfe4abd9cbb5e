"""Progress bars and the messages that are written between them."""

import io

from tqdm import tqdm

from samp.progress import LongTask, Terminal


def test_a_message_in_a_short_task_leaves_no_bar_behind(monkeypatch):
    monkeypatch.setattr(Terminal, "stream", screen := io.StringIO())
    with LongTask("timetable", shown=True) as task:
        task.reach(0.5, "searching")
        tqdm.write("a warning", file=screen)
    assert screen.getvalue() == "a warning\n"
