"""The ids that every view may read. A view's own ids are in its folder."""

STUDY = "study"  # dcc.Store: a Study, as data
OUTLINE = "outline"  # dcc.Store: the same, but not told when only loads change
DRAFT = "draft"  # dcc.Store: the study and the load edits on their way to it; see session.Draft
THEME = "theme"  # dcc.Store: "light" or "dark"
TAB = "tab"  # dmc.Tabs: the view on show; the others are not on the page
REQUEST = "request"  # dcc.Store: the actions that await the server
REPLY = "reply"  # dcc.Store: what came of them
REFUSED = "refused"  # dcc.Store: the cells of that reply that were not taken
NOTICES = "notices"
