-- Python models cannot read vars, so the checked settings travel through this table.
select {{ tightlift.text_literal(tightlift.settings_json()) }} as settings
