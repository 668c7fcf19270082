"""Columns that switch rows on and off, such as Active and Status."""

import re

from solver.formats.questions import Answer
from solver.formats.stops.roles import ANSWERS
from solver.formats.tables.kinds import Column, folded

MOST_STATES = 8
_OFF = (
    r"cancel\w*|in-?acti[fv]\w*|not active|disabled|deleted|removed|archived|closed|suspended|paused|(on[ _-])?hold|"
    r"blocked|excluded?|skip(ped)?|done|completed?|finished|visited|delivered|postponed|rescheduled|churned|"
    r"do[ _]?n.?t[ _]\w*visit|no[ _]visit|(permanently|temporarily)[ _]closed|closed[ _](permanently|temporarily)|"
    r"storn\w*|abgesagt|inaktiv|gesperrt|erledigt|geschlossen|krank|anulad[oa]|cerrad[oa]|annule\w*|ferme\w*|"
    r"geannuleerd|inactief|gesloten|annullat[oa]"
)
_OF_VEHICLES = r"|unavailable|absent|sick|away|off|on leave|broken|out[ _]of[ _]service|(in )?(repair|maintenance)"
_ACTIVE = r"acti[fv]\w*|actief|attiv[oa]|aktiv|enabled"
_ON = _ACTIVE + "|included?|available|visit(ar|er)?|besuchen|bezoeken|in_service|working|want(ed)?|go"
_OF_VISITING = (
    r"visit(ed|ar|er)?|besuchen|bezoeken|(in)?acti(ve|vo|va|f|ef)|(in)?aktiv|cancel\w*|storn\w*|excluded?|skip"
)
_FILLERS = (
    "is|do|t|to|be|in|on|for|from|this|week|today|plan|route|customer|account|stop|job|order|flag|y|n|service|duty"
)
_STATUS = r"status|estado|etat|statut|stato"
_NEGATION = r"not?|don|dont|never|nicht|kein|pas|niet"


def _is_a_switch(column: Column) -> bool:
    """'Available' is one, and 'Parking available' is none."""
    own = [word for word in column.words if not re.fullmatch(f"{_FILLERS}|{_NEGATION}", word)]
    is_plain = bool(own) and all(re.fullmatch(f"{_ON}|{_OFF}|{_STATUS}|open", word) for word in own)
    return is_plain or column.speaks_of(_OF_VISITING)


def skipping_answers(column: Column, cells: list[str], is_fleet: bool = False) -> list[Answer]:
    """How to leave out the rows that it seems to switch off. `cells` has the empty ones too."""
    values = {cell.casefold(): cell for cell in cells}
    if all(value in ANSWERS for value in values):
        is_negated = column.speaks_of(_NEGATION)
        if not _is_a_switch(column):
            return []
        is_off_if = any(re.fullmatch(_OFF, word) for word in column.words) != is_negated
        off = [cell for value, cell in values.items() if ANSWERS[value] == is_off_if]
        off = list(filter(None, off)) or off  # an empty cell only means no where none says so
    elif len(values) <= MOST_STATES:
        off = [cell for cell in values.values() if re.fullmatch(_OFF + _OF_VEHICLES * is_fleet, folded(cell))]
        if not off and column.speaks_of(_STATUS) and any(re.fullmatch(_ACTIVE, folded(cell)) for cell in values):
            off = [cell for cell in values.values() if cell and not re.fullmatch(_ACTIVE, folded(cell))]
    else:
        return []
    choices = [off, *([each] for each in off if len(off) > 1 and values.keys() - ANSWERS.keys())]
    return [
        ("leave those rows out", {"skip": [f"{column.heading}={cell}" for cell in each]}) for each in choices if each
    ]
