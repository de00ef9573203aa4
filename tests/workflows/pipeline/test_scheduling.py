import pytest

from crankx.workflows.pipeline.scheduling import Batch, shared_out

BATCHES = [Batch(4, 1, 8), Batch(6, 2, 3), Batch(1, 1, 1)]


def loads(batches, ranks):
    return [
        sum(batches[n].set_up + batches[n].each * len(items) for n, items in own) for own in shared_out(batches, ranks)
    ]


@pytest.mark.parametrize("ranks", [1, 2, 3, 64])
def test_every_item_is_done_once(ranks):
    done = sorted((index, item) for own in shared_out(BATCHES, ranks) for index, items in own for item in items)
    assert done == [(index, item) for index, batch in enumerate(BATCHES) for item in range(batch.items)]


def test_a_batch_is_divided_only_where_that_pays():
    assert sorted(loads(BATCHES, 2)) == [12, 14]
    assert loads([Batch(4, 1, 8)], 2) == [8, 8]
    assert max(loads(BATCHES, 64)) == 6 + 2
