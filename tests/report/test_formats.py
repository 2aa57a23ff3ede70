import pytest

from tightlift.report import formats


@pytest.mark.parametrize(
    ("value", "text"),
    [(0.0, "0%"), (0.00031, "+0.031%"), (-0.1234, "−12.3%"), (25.0, "+2,500%"), (None, "–")],
)
def test_lifts_keep_the_digits_that_matter(value, text):
    assert formats.lift(value) == text


@pytest.mark.parametrize(
    ("value", "style", "level", "difference"),
    [
        (0.005733, "percent", "0.57%", "+0.57 pts"),
        (0.01252, "percent", "1.25%", "+1.25 pts"),
        (0.0000312, "percent", "0.0031%", "+0.0031 pts"),
        (69.8, "usd", "$69.80", "+$69.80"),
        (-0.00312, "eur", "−€0.0031", "−€0.0031"),
        (12345.6, "chf", "CHF 12,346", "+CHF 12,346"),
        (0.0, "gbp", "£0.00", "£0.00"),
        (1e300, "usd", "$1e+300", "+$1e+300"),
        (1.8384, "number", "1.838", "+1.84"),
        (-0.04937, "number", "−0.04937", "−0.049"),
    ],
)
def test_a_metric_is_given_in_its_format(value, style, level, difference):
    found = (formats.level(value, style), formats.difference(value, style))
    assert [text.replace("\N{NO-BREAK SPACE}", " ") for text in found] == [level, difference]


def test_no_chance_is_rounded_to_a_certainty():
    assert [formats.chance(each) for each in (0.0001, 0.5, 0.9999)] == ["under 1%", "50%", "over 99%"]
