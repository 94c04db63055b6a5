"""One log, in the forms that people save it in."""

import pandas as pd

ARRIVAL, SEEN = TIMES = ["Arrival Time", "Seen By Physician"]
ZONE = "America/Edmonton"


def essence(found):
    return found.scenario.model_dump(exclude={"assumptions"})


def written(log, form):
    return log.assign(**{name: log[name].dt.strftime(form) for name in TIMES})


def split(log, date="%d.%m.%Y", time="%H:%M"):
    clocks = {"Date": log[ARRIVAL].dt.strftime(date), "Triage Time": log[ARRIVAL].dt.strftime(time)}
    return log.drop(columns=TIMES).assign(**clocks, SeenTime=log[SEEN].dt.strftime("%H:%M:%S"))


def minutes(log):
    return (log[SEEN] - log[ARRIVAL]).dt.total_seconds() / 60


def serial(log):
    days = {name: (log[name] - pd.Timestamp("1899-12-30")) / pd.Timedelta(days=1) for name in TIMES}
    return log.assign(**days)


def as_events(log):
    steps = {"Triage": ARRIVAL, "Arrival": ARRIVAL, "Seen by physician": SEEN}
    parts = [log.assign(Event=name, Timestamp=log[column]) for name, column in steps.items()]
    return (
        pd.concat(parts)
        .dropna(subset="Timestamp")
        .drop(columns=TIMES)
        .sample(frac=1, random_state=0)
    )


def accented(log):
    return log.assign(Physician=log.Physician.str.replace("MD", "Dr Müller "))


FORMS = {
    "bom": lambda log: log.to_csv(index=False).encode("utf-8-sig"),
    "utf-16 tabs": lambda log: log.to_csv(index=False, sep="\t", lineterminator="\r\n").encode(
        "utf-16"
    ),
    "code page": lambda log: accented(log).to_csv(index=False).encode("cp1252"),
    "sep line": lambda log: "sep=;\n" + log.to_csv(index=False, sep=";"),
    "title, blanks and total": lambda log: (
        "Arrival times, ED,,,,\nPrinted 2025-02-01\n\n"
        + log.to_csv(index=False).replace("\nV10070", "\n,,,,,\nV10070")
        + f"\nTotal,{len(log)}\n"
    ),
    "padded headers": lambda log: log.rename(
        columns=lambda name: f" {name.upper()}\N{NO-BREAK SPACE}"
    ),
    "snake case": lambda log: log.rename(columns={ARRIVAL: "arrival_dttm", SEEN: "provider_time"}),
    "day first": lambda log: written(log, "%d/%m/%Y %H:%M"),
    "month first": lambda log: written(log, "%m/%d/%y %I:%M %p"),
    "named months": lambda log: written(log, "%a, %d %b %Y %H:%M"),
    "dotted clock": lambda log: written(log, "%d.%m.%Y %H.%M"),
    "local offset": lambda log: written(log, "%Y-%m-%dT%H:%M:%S.000-07:00"),
    "compact": lambda log: written(log, "%Y%m%d%H%M"),
    "serial, decimal comma": lambda log: serial(log).to_csv(index=False, sep=";", decimal=","),
    "date apart, seen past midnight": split,
    "yymmdd and hhmm": lambda log: split(log, "%y%m%d", "%H%M"),
    "seen on the arrival's date": lambda log: log.assign(
        **{SEEN: log[ARRIVAL].dt.normalize() + (log[SEEN] - log[SEEN].dt.normalize())}
    ),
    "zero for no time": lambda log: (
        split(log).fillna({"SeenTime": "0:00:00"}).drop(columns="Disposition")
    ),
    "wait": lambda log: (
        log.drop(columns=SEEN)
        .assign(**{"Wait (min)": minutes(log)})
        .to_csv(index=False, sep=";", decimal=",")
    ),
    "wait in seconds": lambda log: log.drop(columns=SEEN).assign(wait_seconds=60 * minutes(log)),
    "unsorted duplicates": lambda log: pd.concat([log, log[::7]]).sample(frac=1, random_state=0),
    "left with a time seen": lambda log: log.fillna({SEEN: log[ARRIVAL] + pd.Timedelta(hours=3)}),
    "an id spelt NA": lambda log: log.replace({"Physician": {"MD03": "NA"}}),
    "a flag for leaving": lambda log: log.assign(
        LWBS=log.pop("Disposition").eq("LWBS").astype(int)
    ),
    "events": as_events,
    "events called status": lambda log: (
        as_events(log).rename(columns={"Event": "Type"}).assign(id=lambda d: range(len(d)))
    ),
    "oracle": lambda log: written(log, "%d-%b-%y %I.%M.%S.000000 %p"),
    "sas": lambda log: written(log, "%d%b%Y:%H:%M:%S"),
    "db2": lambda log: written(log, "%Y-%m-%d-%H.%M.%S"),
    "military time": lambda log: written(log, "%m/%d/%y %H%M"),
    "a lettered zone": lambda log: written(log, "%Y-%m-%d %H:%M EST"),
    "one column with a zone": lambda log: log.assign(**{SEEN: log[SEEN].dt.tz_localize(ZONE)}),
    "a placeholder date": lambda log: log.fillna({SEEN: pd.Timestamp("1900-01-01")}).drop(
        columns="Disposition"
    ),
    "a nurse's time": lambda log: log.assign(
        **{"Seen by nurse": log[ARRIVAL], "Dr Eval": log.pop(SEEN)}
    ),
    "a row for each physician": lambda log: pd.concat(
        [log.assign(**{SEEN: log[SEEN] + pd.Timedelta(hours=2)}), log]
    ),
    "earlier visits": lambda log: FORMS["wait in seconds"](log).assign(visits=3),
    "one provider code": lambda log: log.assign(
        Clinician=log.pop("Physician"), **{"Provider Code": "R1"}
    ),
    "left after triage": lambda log: log.replace({"Disposition": {"LWBS": "Left after triage"}}),
}
