"""What `make demo` prints. The showcase's tables are checked in test_demo.py."""

import re

from demo.__main__ import main


def test_the_demo_prints_its_answer_and_none_of_dbts_log(tmp_path, capfd):
    main([], build=tmp_path)
    printed, errors = capfd.readouterr()
    assert (errors, "START" in printed) == ("", False)
    assert dict(re.findall(r"^(\w+), \w+: (\w+)\.", printed, re.MULTILINE)) == {
        "one_page_checkout": "ship",
        "button_colour": "continue",
        "signup_popup": "stop",
        "search_redirect": "invalid",
        "landing_page": "continue",
    }
    rows = re.findall(r"(\S+)% +\S+% +(\S+)% to (\S+)%", printed.replace("−", "-"))
    assert len(rows) == 9
    assert all(float(low) < float(true) < float(high) for true, low, high in rows)
    assert "one_page_checkout" in (tmp_path / "report.html").read_text()
