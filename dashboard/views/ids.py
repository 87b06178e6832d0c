"""The ids that every view may read. A view's own ids are in its folder."""

STUDY = "study"  # dcc.Store: a Study, as data
THEME = "theme"  # dcc.Store: "light" or "dark"
TAB = "tab"  # dmc.Tabs: the view on show; the others are not on the page
REQUEST = "request"  # dcc.Store: the actions that await the server
REPLY = "reply"  # dcc.Store: what came of them
NOTICES = "notices"
