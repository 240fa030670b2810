"""What the workshops need beside the models: a check for each exercise, and a quick picture."""

from drlib.workshops.checking import Feedback, check
from drlib.workshops.drawing import draw

__all__ = ["Feedback", "check", "draw"]
