"""Pages as plain HTML: the brief, the static export and the landing page."""
