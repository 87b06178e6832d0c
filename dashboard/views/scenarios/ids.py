from dashboard.study.model import MAX_SCENARIOS

CHIPS = tuple(f"scenario-{index}" for index in range(MAX_SCENARIOS))
ADD = "add-scenario"
MENU = "scenario-menu"
OPEN_MENU = "open-scenario-menu"
RENAME = "rename-scenario"
NAME = "scenario-name"
DUPLICATE = "duplicate-scenario"
BASELINE = "make-baseline"
DELETE = "delete-scenario"
