import os
import time
from functools import partial

import psutil

from fitkit.parallel import LOST, local


def test_a_task_that_kills_its_worker_costs_only_itself():
    tasks = [("first", partial(pow, 2, 3)), ("fatal", partial(os._exit, 1)), ("last", partial(pow, 3, 2))]
    assert dict(local.completed(tasks, 1)) == {"first": 8, "fatal": LOST, "last": 9}


def test_workers_end_with_the_pool_even_in_the_middle_of_a_task():
    pool = local.completed([("id", os.getpid), ("endless", partial(time.sleep, 3600))], 1)
    _, worker = next(pool)
    assert worker != os.getpid()
    pool.close()
    assert not psutil.pid_exists(worker)
