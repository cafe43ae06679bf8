import numpy as np
from threadpoolctl import threadpool_info, threadpool_limits

from texstudio.engines.tasks import finish
from texstudio.reading.decode import Decoder


def test_reads_that_overlap_leave_blas_as_they_found_it():
    image = np.random.default_rng(0).integers(0, 256, (64, 64, 3), np.uint8)
    finish(Decoder("Ribbons").read(image))
    with threadpool_limits(2, "blas"):
        before = threadpool_info()
        first, second = (Decoder("Ribbons").read(image) for _ in range(2))
        for task in (first, second) * 2:
            next(task)
        during = threadpool_info()
        finish(first)
        assert threadpool_info() == during != before
        finish(second)
        assert threadpool_info() == before
