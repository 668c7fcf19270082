"""The words that a cell of hours may have, in lower case and without accents."""

from enum import Enum, auto


class Word(Enum):
    TIME = auto()  # a clock time, or an event of the sun
    DAYS = auto()
    DATES = auto()  # a season, a week or a date
    SPECIAL_DAY = auto()  # a holiday, or such as the first Sunday
    TO = auto()
    FROM = auto()
    BETWEEN = auto()
    OPEN_END = auto()
    ALL_DAY = auto()
    CLOSED = auto()
    LUNCH = auto()
    PAUSE = auto()
    REMARK = auto()
    EXCEPT = auto()
    AND = auto()
    COMMA = auto()
    END = auto()  # of a rule
    FILLER = auto()


CODES = ("Mo", "Tu", "We", "Th", "Fr", "Sa", "Su")
MONTHS = "january february march april may june july august september october november december".split()
# From Monday on. A short form that several languages have means what it does in the language of the cell's other days.
_WEEKS = {
    "en": "mo mon monday mondays m, tu tue tues tuesday tuesdays, we wed weds wednesday wednesdays w, "
    "th thu thur thurs thursday thursdays, fr fri friday fridays f, sa sat saturday saturdays, su sun sunday sundays",
    "de": "mo montag montags, di die dienstag dienstags, mi mittwoch mittwochs, do donnerstag donnerstags, "
    "fr freitag freitags, sa samstag samstags sonnabend, so sonntag sonntags",
    "nl": "ma maandag, di dinsdag, wo woe woensdag, do don donderdag, vr vrij vrijdag, za zat zaterdag, zo zon zondag",
    "es": "l lu lun lunes, m ma mar martes, x mi mie miercoles, j ju jue jueves, v vi vie viernes, "
    "s sa sab sabado sabados, d do dom domingo domingos",
    "fr": "lu lun lundi lundis, ma mar mardi mardis, me mer mercredi mercredis, je jeu jeudi jeudis, "
    "ve ven vendredi vendredis, sa sam samedi samedis, di dim dimanche dimanches",
    "it": "lu lun lunedi, ma mar martedi, me mer mercoledi, gi gio giovedi, ve ven venerdi, sa sab sabato, "
    "do dom domenica",
    "pt": "seg segunda segunda-feira, ter terca terca-feira, qua quarta quarta-feira, qui quinta quinta-feira, "
    "sex sexta sexta-feira, sab sabado sabados, dom domingo domingos",
    "fi": "ma maanantai, ti tiistai, ke keskiviikko, to torstai, pe perjantai, la lauantai, su sunnuntai",
    "sv, da, no": "man mandag, ti tis tir tirs tisdag tirsdag, ons onsdag, to tor tors torsdag, fr fre fredag, "
    "lor lordag, son sondag",
}
WEEKDAY_WORDS = {
    language: {word: day for day, words in enumerate(week.split(",")) for word in words.split()}
    for language, week in _WEEKS.items()
}
DAY_GROUPS = {
    phrase: frozenset(days)
    for days, phrases in {
        range(7): "daily|every day|everyday|all week|7 days a week|7 days|7/7|7j/7|taglich|tgl|jeden tag|"
        "joka paiva|alla dagar|todos os dias|"
        "tous les jours|tlj|todos los dias|diario|dagelijks|elke dag|tutti i giorni",
        range(5): "weekdays|weekday|week days|arkisin|vardagar|hverdage|hverdager|"
        "wochentags|en semaine|entre semana|laborables|werkdagen|doordeweeks",
        range(5, 7): "weekends|weekend|week-end|week-ends|wochenende|fin de semana|fines de semana",
    }.items()
    for phrase in phrases.split("|")
}
HOLIDAYS = {
    phrase: code
    for code, phrases in {
        "PH": "ph|holiday|holidays|public holiday|public holidays|bank holiday|bank holidays|feiertag|feiertage|"
        "feiertags|feiertagen|jours feries|feries|festivos|feestdagen|festivi",
        "SH": "sh|school holidays",
    }.items()
    for phrase in phrases.split("|")
}
NAMED_TIMES = {
    phrase: minutes
    for minutes, phrases in {
        720: "noon|midday|12 noon|12noon|midi|mediodia",
        0: "midnight|12 midnight|mitternacht|minuit|medianoche|middernacht",
    }.items()
    for phrase in phrases.split("|")
}
PHRASES = {
    phrase: word
    for word, phrases in {
        Word.TO: "-|~|..|to|till|til|until|through|thru|before|bis|a|au|al|jusqu'a|hasta|tot|t/m|tot en met|"
        "alle|as|ate",
        Word.FROM: "from|after|opens|opens at|ab|a partir de|des|desde|vanaf|dalle",
        Word.BETWEEN: "between|zwischen|entre|tussen",
        Word.OPEN_END: "+|late|onwards|open end",
        Word.ALL_DAY: "24/7|24x7|24h/24|24 hours|24hours|24 hrs|24hrs|24 hr|24h|24 h|24 horas|24 uur|24 stunden|"
        "all day|always|ganztagig",
        Word.CLOSED: "closed|closed all day|off|shut|not open|geschlossen|ruhetag|zu|cerrado|cerrados|ferme|fermes|"
        "gesloten|dicht|chiuso|fechado|suljettu|stangt|lukket|stengt|temporarily closed|permanently closed",
        Word.LUNCH: "lunch|for lunch",
        Word.PAUSE: "break|lunch break|pause|mittagspause|pauze|pausa|siesta",
        Word.REMARK: "by appointment|by appointment only|appointment only|by appt|by appt only|on request|"
        "by arrangement|unknown|nach vereinbarung|nach absprache|sur rendez-vous|sur rdv|con cita|con cita previa|"
        "cita previa|op afspraak",
        Word.EXCEPT: "except|excluding|but not|not|not on|never|never on|ausser|sauf|excepto|salvo|behalve|tranne",
        Word.AND: "&|/|and|or|also|und|u|oder|sowie|et|ou|y|e|o|en|of",
        Word.COMMA: ",|(|)",
        Word.END: ";|\n|•|·",
        Word.FILLER: ":|.|open|opening|hours|on|at|the|every|only|dinner|von|am|an|uhr|geoffnet|de|du|le|les|ouvert|"
        "el|los|las|la|abierto|van|op|geopend|dal|aperto|das|klo|kl|avoinna|oppet",
    }.items()
    for phrase in phrases.split("|")
} | {"|": Word.END}
# A remark in brackets with one of these changes the hours, so it cannot be passed over.
SEASON_WORDS = frozenset(
    "summer winter spring autumn fall season seasonal sommer ete hiver verano invierno zomer".split()
)
