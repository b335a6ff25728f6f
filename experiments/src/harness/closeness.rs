//! One rule for every paper that calls a model of the wrong structure "close" or "satisfactory".

use blockid_report::{Claim, ReportError, Rule, Seeds};

/// An NRMSE in % that anyone would call close.
const SMALL_ERROR: f64 = 10.0;

pub const MEASURE: &str = "Its NRMSE on a fresh input over a yardstick. That is either an NRMSE of 10%, or that of \
    the same structure when it is fitted for the least simulation error.";

pub fn rule() -> Rule {
    Rule::at_most(1.5).partly(2.0)
}

/// Adds both senses of the word. The second is there because no estimator can make a wrong
/// structure exact.
pub fn in_both_senses(
    claim: Claim,
    reading: &str,
    [error, least]: [&Seeds; 2],
) -> Result<Claim, ReportError> {
    let named = |sense: &str| {
        if reading.is_empty() { sense.into() } else { format!("{sense} ({reading})") }
    };
    let absolute: Vec<f64> = error.values().iter().map(|error| error / SMALL_ERROR).collect();
    Ok(claim
        .under(&named("close in absolute terms"), absolute)
        .under(&named("as close as its structure allows"), error.over(least)?))
}
