"""Real series for `drlib fetch`: what is on offer, how it is downloaded, and how it is reshaped."""
