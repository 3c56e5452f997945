"""The columns of each kind of table, and the words that people use for them."""

from dataclasses import dataclass

SUMMARY_COLUMNS = {
    "binary": ("n", "events"),
    "normal": ("n", "mean", "sd"),
    "count": ("n", "events", "exposure"),
    "survival": ("n", "events", "exposure"),
    "estimate": ("estimate", "se"),
}
PATIENT_COLUMNS = {
    "binary": ("outcome",),
    "normal": ("outcome",),
    "count": ("outcome",),
    "survival": ("time", "event"),
}

# Letter case, spaces and punctuation do not count in a heading.
HEADINGS = {
    "study": ("trial", "study id", "trial id", "study name", "trial name", "studlab"),
    "arm": ("group", "treatment", "trt", "treatment arm", "treatment group", "study arm"),
    "n": ("total", "size", "sample size", "patients", "subjects", "n total", "total n",
          "n patients", "number of patients", "no of patients", "number of subjects",
          "no of subjects"),
    "events": ("r", "responders", "responses", "successes", "event", "cases", "deaths", "n events",
               "number of events", "no of events", "number of responders", "no of responders",
               "r/n", "n/n", "x/n", "events/n", "events/total", "responders/n", "responders/total"),
    "mean": ("average",),
    "sd": ("std", "stdev", "std dev", "standard deviation"),
    "exposure": ("person time", "person years", "patient years", "time at risk", "pyears"),
    "estimate": ("est", "yi", "te"),
    "se": ("stderr", "std error", "standard error", "sei", "sete"),
    "year": (),
    "date": (),
    "outcome": ("response", "y", "aval"),
    "time": ("aval", "survival time"),
    "event": ("status",),
    "censored": ("cnsr",),
    "patient": ("usubjid", "patient id", "subject", "subject id"),
    "parameter": ("paramcd",),
}  # fmt: skip

ARM_NAMES = {
    "control": ("controls", "placebo", "pbo", "ctrl", "ctl", "c", "soc", "standard",
                "standard of care", "usual care", "comparator", "active control", "reference",
                "historical control", "sham", "vehicle", "0"),
    "treatment": ("treated", "active", "experimental", "investigational", "intervention", "test",
                  "trt", "t", "verum", "1"),
}  # fmt: skip

MISSING_CODES = ("NA", "N/A", "#N/A", "NaN", "null", "<NA>", "missing", ".", "-", "–", "—")


@dataclass(frozen=True)
class Layout:
    """The columns that a table must have and may have. Covariates keep the user's names."""

    required: tuple[str, ...]
    optional: tuple[str, ...]
    covariates: tuple[str, ...] = ()

    @property
    def names(self) -> tuple[str, ...]:
        return (*self.required, *self.optional, *self.covariates)
