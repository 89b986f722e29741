"""What `coredrill invert` prints."""

from calibration.display import Units
from calibration.inversion.job import JobResult
from calibration.inversion.measurement import Readings
from calibration.inversion.result import Inversion, record_of
from calibration.report import inversion_summary as summary
from calibration.report.job_summary import job_listings, job_sentences
from calibration.report.listing import listing_text

_MOST_ROWS = 30  # The terminal shows the residuals only if they have no more rows than this.


def inversion_text(found: Inversion, units: Units) -> str:
    """Write one test's stress, residuals and assumptions."""
    record = record_of(found)
    listings, readings = summary.stress_listings(found, units, with_sd=True), record.readings
    is_short = len(readings.values) <= _MOST_ROWS
    if isinstance(readings, Readings) and is_short and record.has_spare_readings:
        listings.append(
            summary.gauge_listing("Residuals", record.setup, readings, found.residuals, units)
        )
    sentences = summary.sentences(found, units, record.table.name)
    return "\n\n".join([*map(listing_text, listings), "\n".join(sentences)])


def job_text(job: JobResult, units: Units) -> str:
    """Write each test in turn, and then their mean and scatter."""
    if job.is_single:
        (found,) = job.inversions.values()
        return inversion_text(found, units)
    parts = []
    for test in job.tests:
        parts.append(f"== {test.name} ==")
        parts.append(
            inversion_text(test.inversion, units) if test.inversion else f"Failed: {test.error}"
        )
    parts.append(f"== {job.heading.title or 'Summary'} ==")
    parts += map(listing_text, job_listings(job, units))
    return "\n\n".join([*parts, "\n".join(job_sentences(job))]).rstrip()
