"""The ids that the Compare tab owns."""

SUMMARY = "compare-summary"
VERDICT = "compare-verdict"
VIEW = "compare-view"
OVERVIEW = "compare-overview"
PANEL = "compare-panel"

CONVERGENCE = "convergence"
VOLTAGES = "voltages"
VOLTAGE_QUANTITY = "voltage-quantity"
FLOWS = "flows"
FLOW_QUANTITY = "flow-quantity"
FEEDER_CARDS = "feeder-cards"
UNBALANCE = "unbalance"
CURRENTS = "currents"
TAPS = "regulator-taps"

REFERENCE = "reference-run"
REFERENCE_BASELINE = "reference-baseline"  # what the baseline was when the reference was chosen
MAGNITUDE_CHANGE = "magnitude-difference"
ANGLE_CHANGE = "angle-difference"
FLOW_CHANGE = "flow-difference"
FLOW_CHANGE_QUANTITY = "flow-difference-quantity"

TABLE_NAME = "result-table-name"
TABLE = "result-table"
TABLE_VALUES = "result-values"  # dcc.Store: the table, by column
TABLE_NOTE = "result-table-note"
DOWNLOAD_BUTTON = "download-csv"
DOWNLOAD = "result-download"

ADMITTANCE = "admittance"
ADMITTANCE_CAPTION = "admittance-caption"
ADMITTANCE_FRAME = "admittance-frame"
ADMITTANCE_NOTICE = "admittance-notice"
