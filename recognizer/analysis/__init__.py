"""The analyzer: symbol rules propose, scores rank, and diagram rules choose.

The method is DMOS as in Lemaitre, Mouchère, Camillerapp and Coüasnon, "Interest of syntactic knowledge for on-line
flowchart recognition" (2013), with statistical scores inside the grammar. Nothing here knows any one notation.
"""

from recognizer.analysis.analyzer import Analyzer

__all__ = ["Analyzer"]
