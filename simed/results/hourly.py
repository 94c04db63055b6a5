"""The hourly table, folded into one day."""

import pandas as pd


def daily_waits(own: pd.DataFrame) -> pd.Series:
    """One plan's mean wait by hour of the day."""
    stayed = (own.arrivals * (1 - own.lwbs_rate)).fillna(0)
    hours = own.hour % 24
    return (own.mean_wait_min * stayed).groupby(hours).sum() / stayed.groupby(hours).sum()
