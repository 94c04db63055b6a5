"""The `weibull` model's default tables, which describe 7-hour shifts."""

# Table 2.2 of N. Ganjoughaghi, "Improving Emergency Department Efficiency: A Study of Physician
# Scheduling Strategies to Reduce Patient Wait Times", PhD thesis, University of Calgary, 2024.
SCALE_MINUTES: dict[int, list[float]] = {
    5: [38, 53, 65, 87],
    6: [33, 45, 55, 69, 84],
    7: [29, 40, 44, 54, 66, 74],
    8: [27, 33, 39, 45, 56, 63, 68],
    9: [23, 30, 34, 38, 46, 51, 59, 62],
    10: [22, 27, 30, 35, 39, 46, 48, 54, 56],
    11: [21, 25, 27, 30, 36, 40, 44, 47, 48, 52],
    12: [19, 23, 26, 27, 31, 35, 39, 41, 43, 44, 48],
    13: [18, 21, 23, 24, 27, 31, 34, 38, 39, 41, 40, 46],
    14: [17, 20, 21, 25, 25, 28, 31, 33, 35, 37, 36, 36, 43],
    15: [14, 18, 19, 22, 23, 24, 24, 28, 32, 35, 35, 36, 34, 42],
    16: [14, 19, 19, 20, 20, 23, 23, 27, 30, 30, 33, 34, 35, 33, 38],
    17: [13, 16, 15, 20, 16, 21, 23, 23, 27, 28, 33, 25, 32, 29, 36, 32],
    18: [17, 14, 17, 15, 19, 18, 21, 25, 33, 26, 26, 23, 30, 30, 27, 34, 37],
    19: [10, 15, 15, 14, 20, 19, 25, 17, 20, 19, 17, 29, 40, 30, 32, 27, 23, 32],
}

# The thesis publishes neither of these. The shape and a gamma distribution (mean 11, SD 2.6)
# stand in, because they give its 3.45 and 0.36 patients in a shift's first and last hour.
SHAPE = 1.5
PATIENTS_PER_SHIFT: dict[int, float] = {
    5: 0.0048,
    6: 0.0194,
    7: 0.0501,
    8: 0.0929,
    9: 0.1329,
    10: 0.1548,
    11: 0.1522,
    12: 0.1307,
    13: 0.0996,
    14: 0.0687,
    15: 0.0435,
    16: 0.0255,
    17: 0.014,
    18: 0.0073,
    19: 0.0036,
}
