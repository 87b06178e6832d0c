"""What one visitor, and all of them together, may ask of the server."""

# Stored data. A visitor's bytes count each uploaded case that they use once, as it is compressed.
MAX_VISITOR_BYTES = 100_000_000
MAX_VISITOR_STUDIES = 200
MAX_VISITOR_LINKS = 200
DEFAULT_SERVER_BYTES = 1_000_000_000  # GRIDLENS_STORAGE_MB changes it
MAX_REVOKED_LINKS = 100_000  # beyond these, the oldest read as unknown instead of revoked
UNUSED_CASE_KEPT_S = 7 * 86_400  # for Undo, and for a page whose study is not saved yet

# A study
MAX_ITERATIONS = 20_000
MAX_AUTO_ITERATIONS = 200  # for each of its routes
MAX_SCENARIOS = 12
MAX_EDITS = 50_000  # in a scenario
MAX_EDITED_CELLS = 200_000  # in all scenarios
CELLS_PER_SCALING = 500  # what a scaling of all loads counts as

# Work
REQUEST_WORK_S = 10
JOB_TIME_S = 600
JOB_WAIT_S = 600  # in the queue
JOB_UNWATCHED_S = 90  # a browser lets a hidden tab ask only once a minute
JOB_SILENCE_S = 10  # with no sign of life from a worker
MAX_JOB_BYTES = 20 * 2**20
JOBS_PER_VISITOR = 2
LOCAL_JOBS = 4
QUEUED_JOBS = 16  # with Redis: waiting or running, on all workers
JOBS_PER_WORKER = 2
SCREENING_THREADS = 4
