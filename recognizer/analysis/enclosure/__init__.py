"""Plans: notations in which lines enclose faces, openings stand in those lines, and other symbols lean on them."""

from recognizer.analysis.enclosure.evidence import Structure, Surveyor
from recognizer.analysis.enclosure.faces import enclosed

__all__ = ["Structure", "Surveyor", "enclosed"]
