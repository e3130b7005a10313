"""The index of many files, beside the listening."""

from concurrent.futures import ThreadPoolExecutor, wait

from helpers import write

from chordtui.formats.file_index import LISTENING_FIRST, FileIndex


def test_no_file_is_begun_while_sound_is_analysed_but_a_known_one_is_given():
    known, new = write("known.txt", "G"), write("new.txt", "C")
    index = FileIndex("sheets", lambda path: path.read_text(), "")
    index.summary(known)
    with ThreadPoolExecutor(1) as reader:
        with LISTENING_FIRST:
            assert reader.submit(index.summary, known).result(30) == "G"
            waiting = reader.submit(index.summary, new)
            assert not wait([waiting], 0.1).done
        assert waiting.result(30) == "C"
