"""Everything that turns a page into a file: briefs, scripts, snapshots, copies and the site."""
