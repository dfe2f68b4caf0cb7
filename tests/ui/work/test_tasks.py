"""The panel's tasks in QGIS's real task manager, when the queue is full or drops them."""

import threading
import time

import pytest
from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QThreadPool
from qgis.PyQt.QtTest import QTest


@pytest.fixture
def crowded(qgis):
    """Tasks, the manager's pool with every thread taken, and the event that frees them."""
    from sitekrige.ui.work.tasks import Tasks

    pool = getattr(QgsApplication.taskManager(), "threadPool", QThreadPool.globalInstance)()
    tasks, release, taken = Tasks(), threading.Event(), threading.Semaphore(0)
    for number in range(pool.maxThreadCount()):
        tasks.start(str(number), "Holding", lambda feedback: taken.release() or release.wait(60), lambda result: None)
        assert taken.acquire(timeout=60)
    yield tasks, pool, release
    release.set()
    tasks.cancel()
    pool.waitForDone()


def finish(tasks):
    # The limit only ends a hung run.
    end = time.monotonic() + 60
    while tasks.titles and time.monotonic() < end:
        QTest.qWait(10)
    assert tasks.titles == [] and not QgsApplication.taskManager().countActiveTasks()


def test_a_task_that_the_queue_drops_still_runs_once(crowded):
    tasks, pool, release = crowded
    runs, results = [], []
    tasks.start("dropped", "Dropped", lambda feedback: runs.append(1) or "answer", results.append)
    pool.clear()
    release.set()
    finish(tasks)
    assert runs == [1] and results == ["answer"]


def test_a_dropped_task_that_is_cancelled_does_not_come_back(crowded):
    tasks, pool, release = crowded
    heard = []
    tasks.start("dropped", "Dropped", heard.append, heard.append)
    pool.clear()
    tasks.cancel("dropped")
    release.set()
    finish(tasks)
    assert heard == []


def test_a_task_that_waits_its_turn_keeps_its_place(crowded):
    tasks, _, release = crowded
    manager, results = QgsApplication.taskManager(), []
    tasks.start("waiting", "Waiting", lambda feedback: "answer", results.append)
    before = {manager.taskId(task) for task in manager.activeTasks()}
    QTest.qWait(700)
    assert {manager.taskId(task) for task in manager.activeTasks()} == before and results == []
    release.set()
    finish(tasks)
    assert results == ["answer"]
