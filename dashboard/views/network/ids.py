"""The Network tab's ids. assets/network.js uses some of them too."""

MODE = "network-mode"
RUN = "network-run"
REFERENCE = "network-reference"
REFERENCE_CONTROL = "network-reference-control"
PHASE = "network-phase"
PHASE_CONTROL = "network-phase-control"
SEARCH = "network-search"
FIT = "network-fit"
WALK = "network-walk"
PLACE = "network-place"
DEPTH = "network-depth"
NEAR_CONTROL = "network-near-control"
OVERVIEW = "network-overview"
SPOTS = "network-spots"
PANELS = "network-panels"
DIAGRAMS = ("network-diagram", "network-reference-diagram")
CAPTIONS = ("network-caption", "network-reference-caption")
DETAILS = "network-details"
FRAME = "network-frame"  # dcc.Store: a panel's size, zoom, centre and focus
SELECTED = "network-selected"  # dcc.Store: "table:label"
ROW = "network-row"  # dcc.Store: the selected element's table and row in the editor
CHOICES = "network-choices"  # dcc.Store: the scenario that the pickers last followed
