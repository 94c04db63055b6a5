"""One rota of four weeks, laid out in the ways that schedulers keep one."""

import csv
import datetime as dt
import io
from collections import Counter

import openpyxl

PEOPLE = ["Alder", "Birch", "Cedar", "Hazel", "Larch", "Maple", "Rowan", "Willow"]
SPANS = {"D": "07:00-15:00", "M": "11:00-19:00", "E": "15:00-23:00", "N": "23:00-07:00"}
TWELVE = {"D": "7a-3p", "M": "11am - 7pm", "E": "3:00 PM to 11:00 PM", "N": "11p\N{EN DASH}7a"}
NAMES = {"D": "Early", "M": "Middle", "E": "Late", "N": "Night"}
DAYS = [dt.date(2025, 2, 1) + dt.timedelta(n) for n in range(28)]  # from a Saturday
WEEKS = [[dt.date(2025, 2, 3) + dt.timedelta(7 * w + n) for n in range(7)] for w in range(4)]
CALENDAR = [[day - dt.timedelta(7) for day in WEEKS[0]], *WEEKS]
WEEKDAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]
GERMAN = ["Mo", "Di", "Mi", "Do", "Fr", "Sa", "So"]
FRENCH = ["lundi", "mardi", "mercredi", "jeudi", "vendredi", "samedi", "dimanche"]
KEY = [[], *([code, span] for code, span in SPANS.items())]


def codes_on(day):
    """Monday has a second day shift, and the weekend no middle one."""
    return "DDMEN" if day.weekday() == 0 else "DMEN" if day.weekday() < 5 else "DEN"


WEEK = Counter((SPANS[code], day.weekday()) for day in WEEKS[0] for code in codes_on(day))


def worked(day):
    return {PEOPLE[(n - day.toordinal()) % 8]: code for n, code in enumerate(codes_on(day))}


def who(day, code, mark="/"):
    return mark.join(name for name, own in worked(day).items() if own == code)


def people(days, head=str, cell=SPANS.get, off=""):
    rows = [
        [name, *(cell(worked(d)[name]) if name in worked(d) else off for d in days)]
        for name in PEOPLE
    ]
    return [["Name", *map(head, days)], *rows]


def posts(days, head=str, title=SPANS.get, cell=who):
    return [["Shift", *map(head, days)], *([title(c), *(cell(d, c) for d in days)] for c in SPANS)]


def count(day, code):
    return codes_on(day).count(code)


def weekday(day):
    return WEEKDAYS[day.weekday()]


def rows(days, row):
    return [row(day, name, code) for day in days for name, code in worked(day).items()]


def turned(grid):
    return [list(line) for line in zip(*grid, strict=True)]


def beside(*grids):
    height = max(map(len, grids))
    padded = [grid + [[""] * len(grid[0])] * (height - len(grid)) for grid in grids]
    return [[cell for row in own for cell in [*row, ""]] for own in zip(*padded, strict=True)]


def stacked(grids):
    return [row for grid in grids for row in grid]


def in_february(write):
    return lambda day, *more: write(day, *more) if day.month == 2 else ""


def moments(day, code):
    start = dt.datetime.combine(day, dt.time.fromisoformat(SPANS[code][:5]))
    return start, start + dt.timedelta(hours=8)


def cut_at_midnight(day, name, code):
    if code != "N":
        return [[day, name, *SPANS[code].split("-")]]
    return [[day, name, "23:00", "24:00"], [day + dt.timedelta(1), name, "00:00", "07:00"]]


def as_csv(grid):
    csv.writer(text := io.StringIO()).writerows(grid)
    return text.getvalue().encode()


def as_workbook(sheets, *, merge=(), hide=()):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, grid in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name in hide else "visible"
        for row in grid:
            sheet.append([None if cell == "" else cell for cell in row])
    for cells in merge:
        book.worksheets[0].merge_cells(cells)
    book.save(file := io.BytesIO())
    return file.getvalue()


def same(value):
    return value


CODED = people(DAYS, cell=str)
NURSES = [["Nurses"], *([name, *["08:00-20:00"] * 28] for name in ("Fern", "Moss"))]
TOTALS = [["Total", *(len(codes_on(day)) for day in DAYS)]]
TALLIES = [[code, *(count(day, code) for day in DAYS)] for code in SPANS]

READ = {
    "people by dates": people(DAYS),
    "dates by people": turned(people(DAYS, off="OFF")),
    "a 12-hour clock": people(DAYS, lambda d: f"{d.month}/{d.day}/{d:%y}", TWELVE.get, "-"),
    "a title, and notes": [["ED rota"], ["From", DAYS[0]], *people(DAYS), [], ["Swaps to Jo"]],
    "codes and a key": CODED + KEY,
    "a key above": [["Key"], *KEY, [], *CODED],
    "a key with titles and hours": [*CODED, [], ["Code", "Name", "Start", "End", "Hours"]]
    + [[code, NAMES[code], *span.split("-"), 8] for code, span in SPANS.items()],
    "a key with a spare code": [*CODED, *KEY, ["T", "09:00-17:00"]],
    "a key beside": beside(CODED, [["", ""], *KEY[1:]]),
    "a key in a sentence": [*CODED, ["; ".join(f"{c} = {s}" for c, s in SPANS.items())]],
    "a key with colons": CODED + [[f"{c}: {NAMES[c]} ({s})"] for c, s in SPANS.items()],
    "a key with leave": [*people(DAYS, cell=str, off="AL"), *KEY, ["AL", "Annual leave"]],
    "words for codes": people(DAYS, cell=NAMES.get) + [[NAMES[c], s] for c, s in SPANS.items()],
    "a row of totals": people(DAYS) + TOTALS,
    "a tally of each code": CODED + TALLIES + KEY,
    "a column of totals": beside(CODED, [["Shifts", "Nights"], *[[14, 3]] * 8]) + KEY,
    "numbered people": [[n or "No.", *row] for n, row in enumerate(people(DAYS))],
    "a section of nurses": [people(DAYS)[0], ["Physicians"], *people(DAYS)[1:], *NURSES],
    "a header on each page": people(DAYS)[:5] + people(DAYS)[:1] + people(DAYS)[5:],
    "weekdays above dates": [["", *map(weekday, DAYS)], *people(DAYS)],
    "initials below numbers": [
        ["February", *(day.day for day in DAYS)],
        *people(DAYS, lambda day: weekday(day)[0]),
    ],
    "German": people(DAYS, lambda day: f"{GERMAN[day.weekday()].upper()} {day:%d}", str) + KEY,
    "French": posts(
        WEEKS[0], lambda d: FRENCH[d.weekday()], lambda c: SPANS[c].replace(":00", "h")
    ),
    "dates with no year": people(DAYS, lambda day: f"{day:%a %d %b}"),
    "one week of dates": people(WEEKS[0]),
    "weeks of people, stacked": stacked([*people(week), []] for week in WEEKS),
    "weeks of people, side by side": beside(*map(people, WEEKS)),
    "weeks of posts, side by side": beside(*(posts(week, weekday) for week in WEEKS)),
    "four weeks of weekdays": people(stacked(WEEKS), weekday),
    "weeks by number": stacked([[f"Week {n}"], *people(w, weekday)] for n, w in enumerate(WEEKS)),
    "weeks by letter": posts(WEEKS[0], weekday)[:1]
    + stacked([[f"Week {n}"], *posts(w)[1:]] for n, w in zip("ABCD", WEEKS, strict=True)),
    "a column of weeks": [["Week", "Shift", *WEEKDAYS]]
    + [[n, *row] for n, week in enumerate(WEEKS, 1) for row in posts(week)[1:]],
    "a month of posts": [
        ["February", *WEEKDAYS],
        *stacked(
            [["", *map(in_february(lambda d: d.day), w)], *posts(w, cell=in_february(who))[1:]]
            for w in CALENDAR
        ),
    ],
    "a month of dated posts": stacked(
        posts(w, in_february(str), cell=in_february(who)) for w in CALENDAR
    ),
    "a wall calendar": [
        WEEKDAYS,
        *stacked(
            [
                [day.day for day in week],
                [
                    "\n".join(f"{TWELVE[c]} {name}" for name, c in worked(day).items())
                    for day in week
                ],
            ]
            for week in WEEKS
        ),
    ],
    "posts by dates": posts(DAYS, title=lambda code: f"{NAMES[code]} ({SPANS[code]})"),
    "dates by posts": turned([["Day", *map(weekday, DAYS)], *posts(DAYS)]),
    "dates by posts, week by week": stacked(turned(posts(week)) for week in WEEKS),
    "two months side by side": beside(turned(posts(DAYS[:14])), turned(posts(DAYS[14:]))),
    "posts by code": posts(DAYS, title=str) + KEY,
    "someone on call": [*posts(DAYS), ["On call 19:00-07:00", *["Fern"] * 28]],
    "counts by weekday": [*posts(WEEKS[0], weekday, cell=count), ["Total", 5, 4, 4, 4, 4, 3, 3]],
    "counts from Sunday": posts([WEEKS[0][6], *WEEKS[0][:6]], weekday, cell=count),
    "counts by groups of days": [
        ["Shift", "Mon", "Tue-Fri", "Weekend"],
        *posts([WEEKS[0][n] for n in (0, 1, 5)], cell=count)[1:],
    ],
    "a list": [["Date", "Shift", "Doctor"], *rows(DAYS, lambda d, n, c: [d, SPANS[c], n])],
    "a list with codes and times": [
        ["Date", "Name", "Code", "Times"],
        *rows(DAYS, lambda day, name, code: [day, name, code, SPANS[code]]),
    ],
    "a list of codes": [["Date", "Name", "Shift"], *rows(DAYS, lambda *row: list(row)), *KEY],
    "a list of weekdays": [
        ["Day", "Shift"],
        *rows(WEEKS[0], lambda d, _, c: [weekday(d), SPANS[c]]),
    ],
    "a list of numbered weeks": [
        ["Week", "Day", "Shift", "Name"],
        *rows(stacked(WEEKS), lambda d, n, c: [d.isocalendar().week, weekday(d), SPANS[c], n]),
    ],
    "an export": [
        ["Employee Name", "Unit", "Start", "End", "Status"],
        *rows(DAYS, lambda day, name, code: [name, "ED", *moments(day, code), "Published"]),
    ],
    "a German list": [
        ["Datum", "Name", "Beginn", "Ende"],
        *rows(DAYS, lambda day, name, code: [f"{day:%d.%m.%Y}", name, *SPANS[code].split("-")]),
    ],
    "nights cut at midnight": [
        ["date", "name", "start", "end"],
        *stacked(rows(DAYS, cut_at_midnight))[:-1],
    ],
    "weeks by their first date": stacked(
        [[f"w/c {week[0]:%d/%m/%Y}", *WEEKDAYS], *posts(week)[1:]] for week in WEEKS
    ),
    "a week written once": [["Week", "Shift", *WEEKDAYS]]
    + [[n * (not k) or "", *row] for n in (1, 2) for k, row in enumerate(posts(WEEKS[n])[1:])],
    "a second line for a day": [
        ["Date", *SPANS.values()],
        *stacked(
            [
                [day, *(who(day, c).split("/")[0] for c in SPANS)],
                ["", *who(day, "D").split("/")[1:]],
            ]
            for day in DAYS
        ),
    ],
    "across a new year": people(
        [dt.date(2024, 12, 16) + dt.timedelta(n) for n in range(28)], lambda d: f"{d:%a %d %b}"
    ),
    "a key with many spare codes": CODED + KEY + [[f"X{n}", f"0{n}:00-18:00"] for n in range(7)],
    "words beside the times": people(DAYS, cell=lambda code: f"{SPANS[code]} main side"),
    "a list with other dates, and notes": [
        ["Hired", "Date", "Shift", "Name", "Notes"],
        *rows(DAYS, lambda d, n, c: [DAYS[PEOPLE.index(n) * 2], d, SPANS[c], n, "call Jo if late"]),
    ],
    "an export with breaks and clock times": [
        ["Date", "Name", "Start", "End", "Clock in", "Clock out", "Break"],
        *rows(DAYS, lambda d, n, c: [d, n, *SPANS[c].split("-"), "7:02", "15:04", "12:00-13:00"]),
    ],
    "names that are parted in two ways": posts(
        [*WEEKS[0], *WEEKS[1]],
        cell=lambda day, code: who(WEEKS[0][day.weekday()], code, "," if day in WEEKS[0] else "&"),
    ),
    "a list under headings": [
        ["Shift", "Count"],
        *stacked(
            [[title], *([SPANS[c], count(WEEKS[0][n], c)] for c in SPANS)]
            for title, n in [("Monday", 0), ("Tue-Fri", 1), ("Weekends", 5)]
        ),
    ],
}

IN_WORKBOOKS = {
    "a sheet for each fortnight": lambda: as_workbook(
        {
            "First": people(DAYS[:14], same),
            "Second": people(DAYS[14:], same),
            "Phones": [["Jo", 123]],
        }
    ),
    "an old sheet, hidden": lambda: as_workbook(
        {
            "Now": posts(WEEKS[0], weekday),
            "Old": people(stacked(WEEKS), weekday, lambda _: "6a-6p"),
        },
        hide=["Old"],
    ),
    "a sheet of nurses": lambda: as_workbook(
        {"Doctors": people(DAYS), "Nurses": people(DAYS)[:1] + NURSES[1:]}
    ),
    "a key on a hidden sheet": lambda: as_workbook({"Rota": CODED, "Lists": KEY}, hide=["Lists"]),
    "merged days and a merged title": lambda: as_workbook(
        {"Rota": [["Our rota"], *posts(WEEKS[0], weekday, cell=count)]},
        merge=["A1:H1", "C3:H3", "B4:F4", "B5:H5", "B6:H6"],
    ),
    "merged dates in a list": lambda: as_workbook(
        {"Rota": [["Date", "Shift"], *rows(WEEKS[0], lambda day, _, code: [day, SPANS[code]])]},
        merge=["A2:A6", "A7:A10"],
    ),
    "ends that are worked out": lambda: as_workbook(
        {
            "Rota": [
                ["Day", "Start", "End"],
                *rows(
                    WEEKS[0],
                    lambda d, _, c: [
                        weekday(d),
                        moments(d, c)[0].time(),
                        dt.timedelta(hours=int(SPANS[c][:2]) + 8),
                    ],
                ),
            ]
        }
    ),
}

NOT_READ = {
    "codes with no key": CODED,
    "posts with no times": turned(posts(DAYS, title=NAMES.get)),
    "weekdays in Polish": posts(
        WEEKS[0], lambda d: ["pon", "wt", "śr", "czw", "pt", "sob", "nd"][d.weekday()]
    ),
    "counts under Polish weekdays": posts(
        WEEKS[0], lambda d: ["pon", "wt", "śr", "czw", "pt", "sob", "nd"][d.weekday()], cell=count
    ),
    "people under no days": people(DAYS, lambda day: f"Dzień {day.day}"),
    "weeks with no numbers": stacked(posts(week, weekday, cell=count) for week in WEEKS),
    "summer and winter": stacked([[s], *posts(WEEKS[0], weekday)] for s in ("Summer", "Winter")),
    "a rotation": [
        ["Line", *WEEKDAYS],
        *([f"Week {n}", *r[1:]] for n, r in enumerate(people(WEEKS[0])[1:])),
    ],
    "numbers within a calendar's cells": [WEEKDAYS]
    + [[f"{d.day}\n" + "\n".join(map(SPANS.get, codes_on(d))) for d in week] for week in WEEKS],
    "a start and an end under each day": [["Name", *stacked([day, ""] for day in DAYS)]]
    + [[row[0], *stacked((c or "-").split("-") for c in row[1:])] for row in people(DAYS)[1:]],
    "starts alone": people(DAYS, cell=lambda code: SPANS[code][:5]),
    "hours alone": people(DAYS, cell=lambda _: 8),
    "a head count by the hour": [["Hour", *WEEKDAYS], *([f"{h}:00", *[2] * 7] for h in range(24))],
    "a list with foreign months": [
        ["Datum", "Dienst"],
        *rows(DAYS, lambda day, _, code: [f"{day.day}. Februar 2025", SPANS[code]]),
    ],
    "a list by area": [["Date", "Shift", "Majors", "Minors"]]
    + [[day, span, "Alder", "Birch"] for day in DAYS for span in SPANS.values()],
    "a list with a count for each type": [["Shift", "Physicians", "PAs"]]
    + [[span, 2, 1] for span in SPANS.values()],
    "weeks side by side in another order": beside(
        people(WEEKS[0]), people(WEEKS[1])[:1] + people(WEEKS[1])[:0:-1]
    ),
    "a key that changes": people(DAYS[:14], cell=str)
    + KEY
    + [[]]
    + people(DAYS[14:], cell=str)
    + [[], ["D", "08:00-16:00"], *KEY[2:]],
}
"""Each must be refused, or read with a warning."""
