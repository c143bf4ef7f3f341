"""The diagnostics of reading files."""

fiscal_quarters = (
    "{where}: these are quarters of fiscal years, and keep their numbers: Q1 of 2011-12 is "
    "called 2011Q1. To use them with calendar data, give them calendar dates."
)
date_order = (
    "{where}: dates like {label} were read with the {first} first. If that is wrong, choose the "
    "date order."
)
periods_read_as = "{where}: periods like {label} were read as {meaning}."
two_digit_years = (
    "{where}: years with two digits were read as 1940 to 2039, so {label} is in {year}."
)

cut_off = (
    "{file} seems to be cut off: it ends in the middle of row {row}. That row was left out, and "
    "any rows after it are missing. Download the file again."
)
no_line_end = (
    "{file} has no line end after its last cell, {cell} in row {row}. If the download was cut "
    "off there, that cell is incomplete."
)

country_not_needed = "The files name their countries, so {country} was not needed."
put_under_world = (
    "{source}: no country was found in {labels:list}, which went under World. To put them "
    "elsewhere, name the country."
)
unknown_countries = (
    "{source}: {labels:list4} are no known countries, but were read as countries. If they are "
    "not, name the country."
)

unknown_transform_codes = (
    "{source}: the transform codes {codes:list7} were not used, as their meaning is not certain. "
    "To use them, write none, diff, log_diff or yoy."
)

legend = "{source} describes {count:count series/series}."
sheets_without_series = "Skipped for holding no series: {names:list}."
file_without_table = "{file} was skipped: it holds no table."

unheaded_numbers = (
    "{source}: the numbers in {headings:list} were left out, for want of a {lacking} in the "
    "heading. Add one to read them."
)

row_without_series = (
    "{source}, row {row} ({label}) names no series, and was left out. If it is data, fill in its "
    "labels."
)
row_without_period = (
    "{source}, row {row} ({label}) has numbers but no period, and was left out. If it is data, "
    "give it a period."
)

unused_roles = (
    "No column is headed {unused:list}, so the role given to it was not used. The columns are "
    "{headings:list}."
)

text_as_gaps = "{finding}. Such cells count as gaps in {names:list4}."
given_twice = "{count:count value} given twice, and kept once."
clash_left_out = "{clash} {name} was left out."
clash_kept = "{clash} They were kept as {versions:list}."

finer_values_spare = (
    "{count:count value} left out, as the same series are given at a frequency that is "
    "{frequency} or closer to it."
)
too_coarse = (
    "{count:count series/series} left out for being coarser than {frequency}: {names:list4}. "
    "Choose a coarser frequency to keep them."
)

double_spellings = (
    "One table spells a country in several ways, which were kept apart: {spellings:list3}. If "
    "they are the same, use one spelling."
)
shared_measure = "Every series is marked {marks:list}."
spellings_merged = "{spellings:list} were read as one {column}, {label}."
units_differ = (
    "The {heading} differs between countries ({units}) for {names:list3}. Values were not rescaled."
)

values_withdrawn = "{source}: {count:count value} replaced or deleted, as the ACTION column asks."
values_without_period = "{source}: {count:count value} without a period left out."

lone_date = (
    "The only date, {date}, was read as {frequency}. If that is wrong, choose the frequency."
)
given_under_own_period = (
    "{count:count value} of those left out, as the files also give them under the label of their "
    "own period."
)
mixed_spacing = (
    "{which} read as quarterly for the stretch with one value every 3 months, and as monthly "
    "for the rest: {shown}."
)
coarser_spacing = "{which} with one value every {months} months read as {frequency}: {shown}."
repeated_values = "Values that only repeat the one before were left out of {names:list3}."

placeholder_as_gap = "{cell} was taken for a gap, in {count:count cell}."
placeholder_as_number = (
    "{cell} was read as a number. If it stands for a missing value, empty such cells."
)
spreadsheet_error = (
    "{cell} is a spreadsheet error. {count:count such cell} counted as missing; repair the "
    "formula if a value belongs there."
)
decimal_point = (
    "{cell} was read with a decimal point. If the point marks thousands, choose the decimal comma."
)
short_rows = (
    "{source}, row {row} has fewer cells than there are headings ({count:count such row}). The "
    "missing cells were taken to be the last ones. Check that the file is not cut off and that "
    "no cell has slipped."
)
projections_unmarked = (
    "{source}: {heading} is empty, so projections cannot be told from actual values. Fill it in, "
    "or remove the projected periods."
)

files_as_vintages = (
    "{files:list3} were read as vintages of one source, by the dates in their names."
)
vintages = "The files hold vintages of {count:count month}, from {first} to the latest, {last}."
one_vintage = "The only vintage of {names:list3} is {months:list3}."
gone_from_vintage = "The latest vintage no longer has {names:list4}."
vintage_rebased = (
    "The vintage of {month} gives {name} a new base from {first} on, and earlier values keep the "
    "old one. Withdraw those with rows whose value is empty, or start later."
)
only_revisions = "{source} lists only new and revised values."

guessed_encoding = (
    "{file} is not UTF-8 and was read as {encoding}, which gives {word}. If that looks wrong, "
    "choose the encoding."
)
sheets_as_measures = "The sheets {sheets:list4} are measures of one country."
sheets_as_countries = (
    "The sheets {sheets:list4} are no known countries, but hold the same series, so each was "
    "taken for one. If they are all about one country, name it."
)
table_goes_on = (
    "{source}: the table goes on beyond {cells}, and the rest was not read. To read it all, end "
    "the range with a plus."
)
table_skipped = "{name} was skipped. {cause}"
layout = "{source}: {shape}"
not_read_as_values = (
    "{source}: {headings:list} not read as values. If that is wrong, give it the role value."
)
aggregated = "{which} made {frequency} by taking the {how}{lost}."
changing_unit = (
    "{indicator} of {country} changes its {heading} ({units:list3}), and was read as one series. "
    "Check for a break, or give that column the role dimension to keep the pieces apart."
)
marked_projections = "{source}: {count:count value} marked as projections {fate}."
remote_years = (
    "{count:count value} left out for lying long before the rest, in the {noun} {years:list}."
)
no_monthly = "The monthly series serve no nowcast. {cause}"
more_remarks = "… and {count} more …"
