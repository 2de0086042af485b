import itertools
import threading

import pytest

from tracker_node.media.clip import DamagedInputError, Frame
from tracker_node.media.read_ahead import read_ahead


def test_an_error_comes_after_the_frames_before_it():
    def damaged():
        yield from (Frame(number, 0.0, None) for number in range(10))
        raise DamagedInputError("cut short")

    frames = read_ahead(damaged)
    assert [each.number for each in itertools.islice(frames, 10)] == list(range(10))
    with pytest.raises(DamagedInputError, match="cut short"):
        next(frames)


def test_it_reads_only_a_few_ahead_and_closes_the_source_in_its_own_thread():
    read, closers = [], []

    def endless():
        try:
            for number in itertools.count():
                read.append(threading.get_ident())
                yield Frame(number, 0.0, None)
        finally:
            closers.append(threading.get_ident())

    frames = read_ahead(endless)
    next(frames)
    frames.close()
    assert len(read) < 8
    assert closers == read[:1] != [threading.get_ident()]
